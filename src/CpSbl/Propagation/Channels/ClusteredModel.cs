using CpSbl.Numerics;

namespace CpSbl.Propagation;

/// <summary>
/// Clusters of rays with random powers, some far away and some partly hidden, and perhaps a direct path.
/// </summary>
internal sealed record ClusteredModel(Sector Sector, int Clusters, int RaysPerCluster) : IPathModel
{
    /// <summary>The standard deviation of a ray's angle about its cluster's.</summary>
    public double AngularSpreadRadians { get; init; }

    /// <summary>The chance that a cluster's rays are plane waves.</summary>
    public double FarFieldShare { get; init; }

    /// <summary>The chance that a cluster reaches only <see cref="VisibleFraction"/> of the array.</summary>
    public double PartialShare { get; init; }

    public double VisibleFraction { get; init; } = 1;

    /// <summary>The direct path's power over that of all clusters; 0 for no direct path.</summary>
    public double RicianFactor { get; init; }

    /// <summary>The mean of a cluster's exponential delay, beyond the time of flight from it to the array.</summary>
    public double ExcessDelaySeconds { get; init; }

    public TerminalArray? Terminal { get; init; }

    public IReadOnlyList<ChannelPath> Draw(AntennaArray array, SeededRandom random)
    {
        SourceLocation user = Sector.Draw(random);
        Complex direct = Math.Sqrt(RicianFactor / (1 + RicianFactor)) * Phasor.OfTurns(random.Uniform());
        var sight = new ChannelPath(user, direct, user.RangeMeters / AntennaArray.LightSpeed)
        {
            Departure = Terminal?.DrawDirect(user, random.Fork(TerminalArray.Stream)),
        };
        List<ChannelPath> paths =
            RicianFactor > 0 ? [.. ChannelPath.WithRandomDoppler([sight], random.Fork(IPathModel.MotionStream))] : [];

        double[] powers = [.. Enumerable.Range(0, Clusters).Select(_ => Exponential(random))];
        double total = powers.Sum() * (1 + RicianFactor);
        paths.AddRange(powers.SelectMany((power, c) => DrawCluster(array, power / total, random.Fork(c))));
        return paths;
    }

    private static double Exponential(SeededRandom random) => -Math.Log(1 - random.Uniform());

    private IEnumerable<ChannelPath> DrawCluster(AntennaArray array, double power, SeededRandom random)
    {
        SourceLocation centre = Sector.Draw(random);
        bool isFar = random.Uniform() < FarFieldShare;
        double fraction = random.Uniform() < PartialShare ? VisibleFraction : 1;
        (double, double) visible = DrawStretch(array, fraction, random.Uniform());
        double excessDelay = ExcessDelaySeconds * Exponential(random);
        double elevationSpread = array.Layout.Dimensions > 1 ? AngularSpreadRadians : 0;
        SeededRandom motion = random.Fork(IPathModel.MotionStream);
        double heading = motion.Uniform(0, Math.Tau);
        SeededRandom leaving = random.Fork(TerminalArray.Stream);
        SourceLocation departure = Terminal?.DrawDeparture(leaving) ?? default;
        for (int ray = 0; ray < RaysPerCluster; ray++)
        {
            // A cluster is as deep as it is wide.
            double range =
                Math.Max(Sector.MinRangeMeters, centre.RangeMeters * (1 + (AngularSpreadRadians * random.Normal())));
            var source = new SourceLocation(
                centre.AzimuthRadians + (AngularSpreadRadians * random.Normal()),
                centre.ElevationRadians + (elevationSpread * random.Normal()),
                isFar ? double.PositiveInfinity : range);
            Complex gain = Math.Sqrt(power / RaysPerCluster / fraction) * random.ComplexNormal();
            yield return new(source, gain, excessDelay + (range / AntennaArray.LightSpeed))
            {
                Visible = visible,
                Departure = Terminal?.Scatter(departure, AngularSpreadRadians, leaving),
                DopplerShare = Math.Cos(heading + (AngularSpreadRadians * motion.Normal())),
            };
        }
    }

    // Counting antennas rather than metres keeps the mean power at 1 for uneven arrays too.
    private static (double From, double To) DrawStretch(AntennaArray array, double fraction, double place)
    {
        double[] along = [.. array.Layout.Positions.Select(position => position.Y).Order()];
        int count = Math.Max(1, (int)Math.Round(fraction * along.Length));
        int first = (int)(place * (along.Length - count + 1));
        return (along[first], along[first + count - 1]);
    }
}
