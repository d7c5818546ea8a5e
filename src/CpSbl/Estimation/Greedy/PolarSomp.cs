using CpSbl.Dictionaries;
using CpSbl.Estimation;
using CpSbl.Estimation.Greedy;
using CpSbl.Estimation.Measurements;
using CpSbl.Estimation.Paths;
using CpSbl.Numerics;

namespace CpSbl;

/// <summary>The options of <see cref="PolarSomp"/>.</summary>
public sealed record PolarSompOptions : EstimatorOptions
{
    /// <summary>
    /// The number of atoms for each user. By default they are added until noise could explain the next.
    /// </summary>
    public int? Atoms { get; init; }
}

/// <summary>
/// P-SOMP (Cui and Dai, 2022): for each user, picks the atom that correlates most with the residual over all
/// subcarriers, fits the atoms so far by least squares, and repeats.
/// </summary>
public sealed class PolarSomp : DictionaryEstimator
{
    private readonly PolarSompOptions options;

    /// <summary>An estimator over one dictionary.</summary>
    /// <param name="dictionary">The atoms: polar by definition, though any will do.</param>
    /// <param name="options">The options.</param>
    public PolarSomp(ChannelDictionary dictionary, PolarSompOptions? options = null)
        : base(dictionary, options ??= new())
    {
        GreedyMethod.CheckAtoms(options.Atoms);
        this.options = options;
    }

    internal static Method Method { get; } = new(
        "p-somp",
        "polar simultaneous orthogonal matching pursuit",
        [GreedyMethod.Atoms],
        setup => new PolarSomp(
            setup.Dictionary, setup.Complete(new PolarSompOptions { Atoms = GreedyMethod.AtomsIn(setup) })));

    internal override ChannelEstimate Solve(ChannelProblem problem, AtomGrid grid, CancellationToken cancellationToken)
    {
        var somp = new Somp(problem, grid, options.Atoms);
        ComplexMatrix[] coefficients = [.. problem.Received.Select(_ => new ComplexMatrix(grid.Count, problem.Users))];
        return GreedyMethod.ForEachUser(problem, options, (k, user) =>
        {
            using var scratch = new Scratch<double>();
            double unit = Math.Sqrt(user.NoiseVariance);
            Selection selection = somp.Select(ScaledMeasurements.Of(user, scratch).Values, scratch, cancellationToken);
            for (int s = 0; s < problem.Subcarriers; s++)
            {
                foreach ((int atom, Complex coefficient) in selection.Atoms.Zip(selection.Coefficients(s)))
                {
                    coefficients[s][atom, k] = unit * coefficient;
                }
            }

            return selection.Estimate(unit, somp.Threshold) with { Converged = !selection.ReachedLimit };
        }) with
        {
            Coefficients = coefficients,
        };
    }
}
