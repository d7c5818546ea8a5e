namespace CpSbl;

/// <summary>How the rows of a pilot matrix P (K x N) relate to each other.</summary>
internal sealed class PilotStructure
{
    // Pilots stored in single precision are orthogonal only to about this correlation.
    private const double NegligibleCorrelation = 2e-7;

    private readonly ComplexMatrix gram;

    public PilotStructure(ComplexMatrix pilots)
    {
        gram = pilots * pilots.Adjoint();
        Energies = [.. Enumerable.Range(0, pilots.Rows).Select(k => gram[k, k].Real)];
        Span = new(pilots);
        PseudoInverse = Span.PseudoInverse();

        var ungrouped = Enumerable.Range(0, pilots.Rows).ToList();
        var groups = new List<int[]>();
        while (ungrouped.Count > 0)
        {
            List<int> group = [ungrouped[0]];
            ungrouped.RemoveAt(0);
            for (int i = 0; i < group.Count; i++)
            {
                int user = group[i];
                group.AddRange(ungrouped.Where(other => Correlation(user, other) > NegligibleCorrelation));
                ungrouped.RemoveAll(group.Contains);
            }

            groups.Add([.. group.Order()]);
        }

        Groups = groups;
    }

    /// <summary>The squared norm of each user's pilot.</summary>
    public double[] Energies { get; }

    public RowBasis Span { get; }

    /// <summary>P^+, N x K.</summary>
    public ComplexMatrix PseudoInverse { get; }

    /// <summary>The smallest sets of users whose pilots are orthogonal to those of every other set.</summary>
    public IReadOnlyList<int[]> Groups { get; }

    public bool IsOrthogonal => Groups.Count == Energies.Length;

    /// <summary>True when the pilots alone separate the users, which needs N at least K.</summary>
    public bool SeparatesUsers => Span.Rank == Energies.Length;

    /// <summary>From 0 for orthogonal pilots to 1 for pilots that are equal up to a factor.</summary>
    public double Correlation(int user, int other) =>
        gram[user, other].Magnitude / Math.Sqrt(Energies[user] * Energies[other]);
}
