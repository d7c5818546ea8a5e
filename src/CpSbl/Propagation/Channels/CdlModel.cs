using CpSbl.Numerics;

namespace CpSbl.Propagation;

/// <summary>3GPP TR 38.901, 7.7.1, with isotropic antennas of one polarisation. The user moves on the level.</summary>
internal sealed record CdlModel(CdlProfile Profile, double DelaySpreadSeconds) : IPathModel
{
    // Table 7.5-3: the rays' offsets, each with either sign, for a spread of 1.
    private static readonly double[] RayOffsets =
    [
        .. new[] { 0.0447, 0.1413, 0.2492, 0.3715, 0.5129, 0.6797, 0.8844, 1.1481, 1.5195, 2.1551 }
            .SelectMany(offset => new[] { offset, -offset }),
    ];

    /// <summary>The azimuths at each end are turned together by up to this much, either way.</summary>
    public double TurnRadians { get; init; }

    /// <summary>The delays are moved together by up to this much.</summary>
    public double TimingOffsetSeconds { get; init; }

    public IReadOnlyList<ChannelPath> Draw(AntennaArray array, SeededRandom random)
    {
        double turn = TurnRadians * random.Uniform(-1, 1), heading = random.Uniform(0, Math.Tau);
        double lateness = TimingOffsetSeconds * random.Uniform();
        double userTurn = TurnRadians * random.Fork(TerminalArray.Stream).Uniform(-1, 1);
        List<ChannelPath> paths = [];
        foreach ((CdlCluster cluster, double power) in Profile.Clusters.Zip(Profile.Powers))
        {
            double[] offsets = Profile.HasLineOfSight && paths.Count == 0 ? [0] : RayOffsets;
            double[] azimuths = Scatter(cluster.StationAzimuth, Profile.Spreads.StationAzimuth);
            double[] zeniths = Scatter(cluster.StationZenith, Profile.Spreads.StationZenith);
            double[] userAzimuths = Scatter(cluster.UserAzimuth, Profile.Spreads.UserAzimuth);
            double[] userZeniths = Scatter(cluster.UserZenith, Profile.Spreads.UserZenith);
            paths.AddRange(offsets.Select((_, ray) => new ChannelPath(
                new(azimuths[ray] + turn, (Math.PI / 2) - zeniths[ray]),
                Math.Sqrt(power / offsets.Length) * Phasor.OfTurns(random.Uniform()),
                (cluster.Delay * DelaySpreadSeconds) + lateness)
            {
                DopplerShare = Math.Sin(userZeniths[ray]) * Math.Cos(userAzimuths[ray] - heading),
                Departure = new(userAzimuths[ray] + userTurn, (Math.PI / 2) - userZeniths[ray]),
            }));

            // Each angle takes the offsets in an order of its own, which couples the rays at random.
            double[] Scatter(double mean, double spread) => [.. offsets.OrderBy(_ => random.NextBits())
                .Select(by => double.DegreesToRadians(mean + (spread * by)))];
        }

        return paths;
    }
}
