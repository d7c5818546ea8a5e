using CpSbl.Estimation.Faults;
using CpSbl.Estimation.Linear;
using CpSbl.Estimation.Measurements;
using CpSbl.Estimation.Preparation;

namespace CpSbl;

/// <summary>
/// The base of the built-in estimators. It validates, whitens and scales an observation once, and undoes that
/// afterwards, so that a method holds nothing but its own mathematics.
/// </summary>
public abstract class ChannelEstimator : IChannelEstimator
{
    private readonly ChannelDictionary? dictionary;
    private readonly EstimatorOptions options;

    /// <param name="dictionary">What the method knows of the antennas; null for nothing.</param>
    /// <param name="options">The options.</param>
    private protected ChannelEstimator(ChannelDictionary? dictionary, EstimatorOptions options)
    {
        Require.Count(options.Threads, int.MaxValue, "threads");
        (this.dictionary, this.options) = (dictionary, options);
    }

    /// <summary>True for a method that has a model of a terminal's array. Others take its antennas for users.</summary>
    private protected virtual bool UsesTerminal => false;

    /// <summary>True for a method that looks for dead and outlying antennas in what its paths leave.</summary>
    private protected virtual bool SearchesForFaults => false;

    /// <inheritdoc/>
    public ChannelEstimate Estimate(PilotObservation observation, CancellationToken cancellationToken = default)
    {
        cancellationToken.ThrowIfCancellationRequested();
        ObservationChecks.Validate(Require.Given(observation), dictionary?.Antennas, dictionary?.Array);
        RequireRoom(observation.Received[0].Rows, observation.Pilots.Rows, observation.Pilots.Columns);
        PreparedObservation Prepare(FaultyAntenna[] faults) =>
            new(observation, dictionary, options, UsesTerminal, faults, cancellationToken);
        PreparedObservation preparation = Prepare([]);
        FaultyAntenna[] noisy = dictionary?.Array is null ? [] : [.. preparation.Spare.NoisyAntennas()];
        preparation = noisy.Length == 0 ? preparation : Prepare(noisy);
        ChannelEstimate estimate = SolveAny(preparation.Problem, cancellationToken);
        if (!SearchesForFaults)
        {
            return preparation.Restore(estimate);
        }

        var search = new FaultSearch(preparation.Problem, estimate, cancellationToken);
        if (search.Faults.ToArray() is [_, ..] faulty)
        {
            preparation = Prepare([.. noisy, .. faulty]);
            estimate = SolveAny(preparation.Problem, cancellationToken);
        }

        string[] ofChains = search.ChainsDiffer() ? [InputWarnings.ChainsDiffer] : [];
        IEnumerable<string> ofUsers = InputWarnings.AboutSharedPaths(preparation.Problem, estimate);
        return preparation.Restore(estimate with { Warnings = [.. ofChains, .. ofUsers, .. estimate.Warnings] });
    }

    /// <summary>Estimates any problem's channel.</summary>
    internal virtual ChannelEstimate SolveAny(ChannelProblem problem, CancellationToken cancellationToken) =>
        SolvesAsGrid(problem) ? SolveGrid(problem, cancellationToken) : Solve(problem, cancellationToken);

    /// <summary>Estimates a plain problem's channel, in its scale and its order of antennas.</summary>
    internal abstract ChannelEstimate Solve(ChannelProblem problem, CancellationToken cancellationToken);

    /// <summary>
    /// The same for any other problem, on its wanted grid. A method that has no model of delay estimates the
    /// subcarriers that were measured, if they share their pilots, and the others follow by interpolation.
    /// </summary>
    internal virtual ChannelEstimate SolveGrid(ChannelProblem problem, CancellationToken cancellationToken)
    {
        if (problem.IsUniform)
        {
            return SubcarrierInterpolation.Extend(Solve(problem.AsPlain(), cancellationToken), problem);
        }

        (string variable, string reason) = problem.Moves ? ("times_s", "times_s lets the channel move")
            : problem.Blocks.Any(block => block.FrontEnd != problem.Blocks[0].FrontEnd)
                ? ("Y", "W, the noise or the gaps in Y differ between elements")
                : ("P", "P or the noise differs between subcarriers");
        throw new InvalidInputException(
            variable,
            $"Here {reason}, but this method has no model of delay or motion: it is defined for one P and one W on a "
            + "channel that stands still. Use auto, cp-sbl, gridless or ls.");
    }

    /// <summary>True for the problems that go to <see cref="SolveGrid"/>.</summary>
    private protected virtual bool SolvesAsGrid(ChannelProblem problem) => !problem.IsPlain;

    /// <summary>Refuses, before any work, sizes that the method could not hold whatever the data.</summary>
    private protected virtual void RequireRoom(int outputs, int users, int symbols)
    {
    }
}
