namespace CpSbl.Experiments;

/// <summary>One draw of a scenario.</summary>
/// <param name="Index">The trial's number, from 0.</param>
/// <param name="Users">Each user's true channel and paths.</param>
/// <param name="Channels">The same as H, M x K, for each subcarrier and, within it, each time.</param>
/// <param name="Complete">What the receiver saw, with the true noise level.</param>
/// <param name="Observation">What the methods are told of it.</param>
internal sealed record Trial(
    int Index,
    IReadOnlyList<UserChannel> Users,
    IReadOnlyList<ComplexMatrix> Channels,
    PilotObservation Complete,
    PilotObservation Observation)
{
    /// <summary>Each chain's gain, which the channels include and the paths do not; null for a perfect array.</summary>
    public IReadOnlyList<Complex>? ChainGains { get; init; }
}
