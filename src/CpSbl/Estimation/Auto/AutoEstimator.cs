using CpSbl.Dictionaries;
using CpSbl.Estimation;
using CpSbl.Estimation.Auto;
using CpSbl.Estimation.Measurements;
using CpSbl.Estimation.Preparation;
using CpSbl.Numerics;

namespace CpSbl;

/// <summary>
/// The default method. It fits several models of the channel, from a few paths to no structure at all, and mixes them
/// for each user by how well they predict measurements that were held out from them.
/// <see cref="ChannelEstimate.CandidateWeights"/> says how it weighed them.
/// </summary>
public sealed class AutoEstimator : DictionaryEstimator
{
    // The folds must not repeat the noise of a simulation that was given the same seed.
    private const long FoldStream = -7919;

    private readonly EstimatorOptions options;
    private readonly CrossPredictiveSbl crossPredictive;

    /// <summary>An estimator for one receiver.</summary>
    /// <param name="dictionary">A polar dictionary or, with fewer candidates and no paths, any matrix.</param>
    /// <param name="options">The seed and the threads; there is nothing to tune.</param>
    public AutoEstimator(ChannelDictionary dictionary, EstimatorOptions? options = null)
        : base(dictionary, options ??= new()) =>
        (this.options, crossPredictive) = (options, new(dictionary, new() { Seed = options.Seed }));

    internal static Method Method { get; } = new(
        "auto", "paths, clusters and diffuse scattering, weighed by cross-prediction", [],
        setup => new AutoEstimator(setup.Dictionary, setup.Complete(new EstimatorOptions())));

    private protected override bool UsesTerminal => true;

    private protected override bool SearchesForFaults => true;

    internal override ChannelEstimate SolveAny(ChannelProblem problem, CancellationToken cancellationToken) =>
        ArrayAuto.Serves(problem)
            ? new ArrayAuto(Dictionary, options, cancellationToken).Estimate(problem)
            : base.SolveAny(problem, cancellationToken);

    // Subcarriers that repeat a frequency can only be meant to have gains of their own.
    private protected override bool SolvesAsGrid(ChannelProblem problem) => base.SolvesAsGrid(problem)
        || (problem is { Array: not null, Subcarriers: > 1 }
            && problem.FrequenciesHz.Distinct().Count() == problem.Subcarriers);

    internal override ChannelEstimate SolveGrid(ChannelProblem problem, CancellationToken cancellationToken)
    {
        if (problem.Array is not null)
        {
            return new GridAuto(NoiseEstimation.Checked(problem), options, cancellationToken).Estimate();
        }

        // Clusters cannot use a dictionary that came as a matrix, and CP-SBL can.
        return problem.IsGrid
            ? crossPredictive.SolveGrid(problem, cancellationToken)
            : base.SolveGrid(problem, cancellationToken);
    }

    internal override ChannelEstimate Solve(ChannelProblem problem, AtomGrid grid, CancellationToken cancellationToken)
    {
        // Against too small a noise variance, every model would go on to fit the noise, and slowly.
        problem = NoiseEstimation.Checked(problem);
        SeededRandom random = new SeededRandom(options.Seed).Fork(FoldStream);
        using var team = new Team(options.Threads);
        if (problem.IsLink)
        {
            return new TerminalAuto(problem, grid, cancellationToken).Estimate(random, team);
        }

        var whole = new Sample(
            problem,
            new(problem, grid, cancellationToken),
            part => crossPredictive.Solve(part, grid, cancellationToken),
            cancellationToken);
        return new NarrowbandAuto(whole, grid).Estimate(random, team, options.Progress);
    }
}
