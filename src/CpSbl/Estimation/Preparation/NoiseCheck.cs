using CpSbl.Estimation.Measurements;

namespace CpSbl.Estimation.Preparation;

/// <summary>Tests that the noise is the white noise, of the level, that it was taken to be.</summary>
/// <param name="problem">The measurements, in their own units.</param>
/// <param name="noiseVariance">As given or measured; NaN where nothing shows it.</param>
/// <param name="isGiven">False if it was measured.</param>
internal sealed class NoiseCheck(ChannelProblem problem, double noiseVariance, bool isGiven)
{
    private const string SignalBesidePilots = "Y holds a signal that H P does not explain, so H_var is too low. "
        + "If the phase drifts, by a carrier offset or by motion, give times_s. "
        + "If the symbols are packets with phases of their own, make them the items of a batch. "
        + "If someone else sends, add their pilots to P, or give noise_cov.";

    private const string Understated = "The spare pilots hold far more noise than was given. Check noise_var, "
        + "antenna_noise_var or noise_cov, or leave them out to have the noise measured.";

    public SparePilots Spare { get; } = new(problem);

    /// <summary>The likeliest cause of a misfit, with its mend; null if there is none.</summary>
    /// <param name="asGiven">The observation, for other readings of it; null if faulty antennas spoil those.</param>
    public string? Doubt(PilotObservation? asGiven)
    {
        // Spare pilots within a tenth of the given level leave nothing for another reading to explain.
        bool explained =
            double.IsNaN(Spare.Power) || (isGiven && Math.Abs(Math.Log(Spare.Power / noiseVariance)) < 0.1);
        bool holdsSignal = Spare.HoldsSignal();
        if (!explained && asGiven is not null && PilotFit.Doubt(asGiven, judgesLevel: !holdsSignal) is { } misread)
        {
            return misread;
        }

        return holdsSignal ? SignalBesidePilots
            : !(noiseVariance > 0) ? null
            : !explained && NoiseEstimation.Checked(problem) != problem ? Understated
            : DelayFloor.Doubt(problem, isGiven);
    }
}
