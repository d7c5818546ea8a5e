namespace CpSbl.Experiments;

/// <summary>A CDL model's rays as an array receives them, through its elements and along its own axis.</summary>
/// <param name="Table">The rays in space.</param>
/// <param name="IsDirective">Whether the elements have the pattern of TR 38.901, table 7.3-1, facing +x.</param>
internal sealed record CdlAtArray(CdlModel Table, bool IsDirective) : IPathModel
{
    private const double BeamwidthDegrees = 65;
    private const double FloorDecibels = 30;

    public IReadOnlyList<ChannelPath> Draw(AntennaArray array, SeededRandom random)
    {
        IReadOnlyList<ChannelPath> paths = Table.Draw(array, random);
        if (IsDirective)
        {
            double power = paths.Sum(path => (Amplitude(path.Source) * path.Gain).SquaredMagnitude());
            double scale = 1 / Math.Sqrt(power);
            paths = [.. paths.Select(path => path with { Gain = scale * Amplitude(path.Source) * path.Gain })];
        }

        if (array.Layout.Dimensions > 1 || array.Positions.All(p => p is { X: 0, Z: 0 }))
        {
            return paths;
        }

        // A line's response takes the angle from its broadside for the azimuth, so an upright one sees the zeniths.
        Point3 end = array.Positions[array.Layout.Order[array.Layout.Positions.Index().MaxBy(p => p.Item.Y).Index]];
        return [..
            from path in paths
            let sine = end.Unit.Dot(Point3.FromAngles(path.Source.AzimuthRadians, path.Source.ElevationRadians))
            select path with { Source = new(Math.Asin(Math.Clamp(sine, -1, 1))) }];
    }

    private static double Amplitude(SourceLocation source)
    {
        double off = double.Hypot(Math.IEEERemainder(source.AzimuthRadians, Math.Tau), source.ElevationRadians);
        double loss = Math.Min(FloorDecibels, 12 * Math.Pow(double.RadiansToDegrees(off) / BeamwidthDegrees, 2));
        return Math.Pow(10, -loss / 20);
    }
}
