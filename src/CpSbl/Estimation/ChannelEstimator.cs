namespace CpSbl;

/// <summary>
/// The base of the built-in estimators. It validates, whitens and scales an observation once, and undoes that
/// afterwards, so that a method holds nothing but its own mathematics.
/// </summary>
public abstract class ChannelEstimator : IChannelEstimator
{
    private readonly AntennaArray? array;
    private readonly int? antennas;
    private readonly EstimatorOptions options;

    private protected ChannelEstimator(AntennaArray? array, EstimatorOptions options, int? antennas = null)
    {
        Require.Count(options.Threads, int.MaxValue, "threads");
        (this.array, this.antennas, this.options) = (array, antennas ?? array?.Count, options);
    }

    /// <summary>False for a method whose estimate does not depend on the noise variance.</summary>
    private protected virtual bool NeedsNoiseVariance => true;

    /// <inheritdoc/>
    public ChannelEstimate Estimate(PilotObservation observation, CancellationToken cancellationToken = default)
    {
        cancellationToken.ThrowIfCancellationRequested();
        ObservationChecks.Validate(Require.Given(observation), antennas, array);
        RequireRoom(observation.Received[0].Rows, observation.Pilots.Rows, observation.Pilots.Columns);
        var preparation = new Preparation(observation, array, options.Normalize, NeedsNoiseVariance);
        return preparation.Restore(Solve(preparation.Problem, cancellationToken));
    }

    /// <summary>Estimates the prepared problem's channel, in its scale and its order of antennas.</summary>
    internal abstract ChannelEstimate Solve(ChannelProblem problem, CancellationToken cancellationToken);

    /// <summary>Refuses, before any work, sizes that the method could not hold whatever the data.</summary>
    private protected virtual void RequireRoom(int outputs, int users, int symbols)
    {
    }
}
