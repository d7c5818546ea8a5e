using CpSbl.Numerics;

namespace CpSbl.Estimation.Measurements;

/// <summary>How the rows of a pilot matrix P (K x N) relate to each other. Dear parts wait until asked for.</summary>
internal sealed class PilotStructure
{
    // Pilots stored in single precision are orthogonal only to about this correlation.
    private const double NegligibleCorrelation = 2e-7;

    private readonly ComplexMatrix pilots;
    private readonly ComplexMatrix gram;

    public PilotStructure(ComplexMatrix pilots)
    {
        this.pilots = pilots;
        gram = pilots * pilots.Adjoint();
        Energies = gram.RealDiagonal();
    }

    /// <summary>The squared norm of each user's pilot.</summary>
    public double[] Energies { get; }

    public RowBasis Span => field ??= new(pilots);

    /// <summary>P^+, N x K.</summary>
    public ComplexMatrix PseudoInverse => field ??= Span.PseudoInverse();

    /// <summary>The diagonal of P P^+: the share of each user's power that least squares keeps.</summary>
    public double[] Shares => field ??= (pilots * PseudoInverse).RealDiagonal();

    /// <summary>The smallest sets of users whose pilots are orthogonal to those of every other set.</summary>
    public IReadOnlyList<int[]> Groups => field ??= FindGroups();

    public bool IsOrthogonal => Groups.Count == Energies.Length;

    /// <summary>True when the pilots alone separate the users, which needs N at least K.</summary>
    public bool SeparatesUsers => Span.Rank == Energies.Length;

    /// <summary>From 0 for orthogonal pilots to 1 for pilots that are equal up to a factor.</summary>
    public double Correlation(int user, int other) =>
        gram[user, other].Magnitude / (Math.Sqrt(Energies[user]) * Math.Sqrt(Energies[other]));

    // The connected parts of the graph that joins correlated users.
    private List<int[]> FindGroups()
    {
        bool[] grouped = new bool[Energies.Length];
        List<int[]> groups = [];
        for (int first = 0; first >= 0; first = Array.IndexOf(grouped, false, first))
        {
            List<int> group = [first];
            grouped[first] = true;
            for (int i = 0; i < group.Count; i++)
            {
                for (int other = first + 1; other < grouped.Length; other++)
                {
                    // A silent user's correlation is NaN, which joins nobody.
                    if (!grouped[other] && Correlation(other, group[i]) > NegligibleCorrelation)
                    {
                        group.Add(other);
                        grouped[other] = true;
                    }
                }
            }

            groups.Add([.. group.Order()]);
        }

        return groups;
    }
}
