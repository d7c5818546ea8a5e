using CpSbl;

namespace Example;

/// <summary>
/// An estimator of one's own: the matched filter, which is least squares for orthogonal pilots of modulus 1.
/// A sweep runs it as <c>{ dotnet = "bin/Debug/net10.0/Example.dll:Matched", shrink_by = 0.9 }</c>.
/// </summary>
public sealed class Matched(double shrinkBy = 1) : IChannelEstimator
{
    public ChannelEstimate Estimate(PilotObservation observation, CancellationToken cancellationToken = default)
    {
        ComplexMatrix p = observation.Pilots;
        return new(observation, [.. observation.Received.Select(y => shrinkBy / p.Columns * (y * p.Adjoint()))]);
    }
}
