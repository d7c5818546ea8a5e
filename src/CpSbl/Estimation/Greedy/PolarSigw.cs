using CpSbl.Dictionaries;
using CpSbl.Estimation;
using CpSbl.Estimation.Greedy;
using CpSbl.Estimation.Measurements;
using CpSbl.Estimation.Paths;
using CpSbl.Numerics;

namespace CpSbl;

/// <summary>The options of <see cref="PolarSigw"/>.</summary>
public sealed record PolarSigwOptions : EstimatorOptions
{
    /// <summary>
    /// The number of atoms to start from, for each user. By default they are added until noise could explain the next.
    /// </summary>
    public int? Atoms { get; init; }

    /// <summary>The most rounds of descent, each one step in the angles and one in the ranges.</summary>
    public int Iterations { get; init; } = 20;
}

/// <summary>
/// P-SIGW (Cui and Dai, 2022): starts from P-SOMP's atoms and moves them off the grid, by gradient steps on the
/// likelihood in the angles and in the inverse ranges in turn, with least-squares gains on each subcarrier.
/// </summary>
public sealed class PolarSigw : DictionaryEstimator
{
    private const string OnePanelOnly = "p-sigw is defined for one panel of one polarisation, and may be worse than "
        + "least squares here. Use gridless, or estimate each part on its own.";

    private static readonly Key Iterations =
        new("iterations", KeyKind.Integer, new PolarSigwOptions().Iterations, 1, 100_000,
            "the most rounds of descent");

    private readonly PolarSigwOptions options;

    /// <summary>An estimator that starts from one dictionary.</summary>
    /// <param name="dictionary">The grid of the start.</param>
    /// <param name="options">The options.</param>
    public PolarSigw(PolarDictionary dictionary, PolarSigwOptions? options = null)
        : base(dictionary, options ??= new())
    {
        GreedyMethod.CheckAtoms(options.Atoms);
        Iterations.Check(options.Iterations);
        this.options = options;
    }

    internal static Method Method { get; } = new(
        "p-sigw",
        "p-somp, then gradient descent off the grid",
        [GreedyMethod.Atoms, Iterations],
        setup => new PolarSigw(
            setup.Dictionary as PolarDictionary ?? PolarDictionary.For(setup.Array),
            setup.Complete(
                new PolarSigwOptions { Atoms = GreedyMethod.AtomsIn(setup), Iterations = (int)setup[Iterations] })));

    internal override ChannelEstimate Solve(ChannelProblem problem, AtomGrid grid, CancellationToken cancellationToken)
    {
        var somp = new Somp(problem, grid, options.Atoms);
        var model = new PathModel(problem, somp.Combining, coherent: false);
        ChannelEstimate estimate = GreedyMethod.ForEachUser(problem, options, (_, user) =>
        {
            using var scratch = new Scratch<double>();
            var measured = ScaledMeasurements.Of(user, scratch);
            List<int> atoms = somp.Select(measured.Copy(scratch).Values, scratch, cancellationToken).Atoms;
            Wave[] start = [.. atoms.Select(j => model.Fronts.From(grid.Locations![j], default))];
            var descent = new Descent(model, measured, somp.Threshold);
            FitReport report = descent.Run(start, options.Iterations, cancellationToken);

            // The method is defined by its number of rounds, so using them all is no failure.
            return UserEstimate.Of(report.ForUsers([Math.Sqrt(user.NoiseVariance)])[0]) with { Converged = true };
        });
        return problem.Array!.IsCompact ? estimate : estimate with { Warnings = [OnePanelOnly] };
    }
}
