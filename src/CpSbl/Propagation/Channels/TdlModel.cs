using CpSbl.Numerics;

namespace CpSbl.Propagation;

/// <summary>
/// 3GPP TR 38.901, 7.7.2: taps that fade with Jakes' spectrum, on each antenna independently. A tap is a sum of Q paths
/// with Gaussian gains at the Doppler shifts f cos(pi (q + 1/2) / Q). Its correlation is then the Gauss-Chebyshev rule
/// for J0(2 pi f t), whose error is 2 J_2Q(2 pi f t).
/// </summary>
/// <param name="Profile">The taps' delays and powers.</param>
/// <param name="DelaySpreadSeconds">The unit of the profile's delays.</param>
/// <param name="DopplerTurns">The greatest Doppler shift times the longest time between two samples.</param>
internal sealed record TdlModel(CdlProfile Profile, double DelaySpreadSeconds, double DopplerTurns) : IPathModel
{
    private const double LineOfSightDopplerShare = 0.7;

    /// <inheritdoc cref="CdlModel.TimingOffsetSeconds"/>
    public double TimingOffsetSeconds { get; init; }

    /// <summary>Q. J_2Q(x) dies away once 2Q passes x by a few times its cube root.</summary>
    public int PathsPerTap => DopplerTurns == 0
        ? 1
        : 2 + (int)Math.Ceiling((Math.PI * DopplerTurns) + (2 * Math.Cbrt(Math.Tau * DopplerTurns)));

    /// <summary>Paths without a direction, whose gains are the root mean square of <see cref="DrawGains"/>.</summary>
    public IReadOnlyList<ChannelPath> Draw(AntennaArray array, SeededRandom random)
    {
        double lateness = TimingOffsetSeconds * random.Uniform();
        double[] powers = Profile.Powers;
        double[] jakes = [.. Enumerable.Range(0, PathsPerTap).Select(q => Math.Cos(Math.PI * (q + 0.5) / PathsPerTap))];
        return
        [
            .. from tap in Enumerable.Range(0, powers.Length)
               let shares = IsLineOfSight(tap) ? [LineOfSightDopplerShare] : jakes
               let delay = (Profile.Clusters[tap].Delay * DelaySpreadSeconds) + lateness
               from share in shares
               select new ChannelPath(default, Math.Sqrt(powers[tap] / shares.Length), delay) { DopplerShare = share },
        ];
    }

    /// <summary>Antennas x paths. The line of sight does not fade, and has its own phase on each antenna.</summary>
    public ComplexMatrix DrawGains(IReadOnlyList<ChannelPath> paths, int antennas, SeededRandom random) =>
        ComplexMatrix.Create(paths.Count, antennas, (path, _) =>
            paths[path].Gain * (IsLineOfSight(path) ? Phasor.OfTurns(random.Uniform()) : random.ComplexNormal()))
        .Transpose();

    private bool IsLineOfSight(int index) => index == 0 && Profile.HasLineOfSight;
}
