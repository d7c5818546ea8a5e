namespace CpSbl;

/// <summary>Estimates channels from pilots. One instance may serve many threads at once.</summary>
public interface IChannelEstimator
{
    /// <summary>Estimates H.</summary>
    /// <exception cref="InvalidInputException">The observation is malformed, or beyond this method.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    ChannelEstimate Estimate(PilotObservation observation, CancellationToken cancellationToken = default);
}
