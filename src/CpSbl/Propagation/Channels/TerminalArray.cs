using CpSbl.Numerics;

namespace CpSbl.Propagation;

/// <summary>
/// An upright array at the far end of the paths, whose antennas are the users. Its own axes are those of the built-in
/// arrays: it faces +x, and z is up.
/// </summary>
internal sealed record TerminalArray(AntennaArray Array)
{
    /// <summary>The fork from which departures are drawn, so that they leave every other draw alone.</summary>
    public const long Stream = -2;

    private const double AzimuthSpanRadians = 2 * Math.PI / 3;
    private const double ElevationSpanRadians = Math.PI / 3;

    private bool SeesElevation => Array.Layout.Dimensions > 1;

    /// <summary>The paths with the Doppler shifts of their departures, for one level motion of the terminal.</summary>
    public static ChannelPath[] Moving(IEnumerable<ChannelPath> paths, SeededRandom random)
    {
        var velocity = Point3.FromAngles(random.Uniform(0, Math.Tau), 0);
        return [.. paths.Select(path => path with { DopplerShare = velocity.Dot(Direction(path.Departure!.Value)) })];
    }

    /// <summary>A direction in front of the terminal.</summary>
    public SourceLocation DrawDeparture(SeededRandom random) => new(
        AzimuthSpanRadians * random.Uniform(-0.5, 0.5),
        (SeesElevation ? ElevationSpanRadians : 0) * random.Uniform(-0.5, 0.5));

    /// <summary>The direction of one of a cluster's rays.</summary>
    public SourceLocation Scatter(SourceLocation centre, double spreadRadians, SeededRandom random) => new(
        centre.AzimuthRadians + (spreadRadians * random.Normal()),
        centre.ElevationRadians + ((SeesElevation ? spreadRadians : 0) * random.Normal()));

    /// <summary>Where the receiver lies for a terminal that stands at this place and is turned at random.</summary>
    public SourceLocation DrawDirect(SourceLocation place, SeededRandom random) =>
        new(DrawDeparture(random).AzimuthRadians, -place.ElevationRadians, place.RangeMeters);

    /// <summary>A path of the terminal's centre, as one of its antennas has it.</summary>
    public ChannelPath From(int antenna, ChannelPath path, ArrayResponse response)
    {
        SourceLocation departure = path.Departure!.Value;
        Point3 position = Array.Positions[antenna];
        double extra = AntennaArray.ExtraDistance(position, Direction(departure), 1 / departure.RangeMeters);
        return path with
        {
            Source = double.IsFinite(departure.RangeMeters) ? Locate(position, path.Source, departure) : path.Source,
            Gain = path.Gain * Phasor.OfTurns(-extra / Array.WavelengthMeters),
            DelaySeconds =
                path.DelaySeconds + (response == ArrayResponse.AtEachFrequency ? extra / AntennaArray.LightSpeed : 0),
        };
    }

    private static Point3 Direction(SourceLocation location) =>
        Point3.FromAngles(location.AzimuthRadians, location.ElevationRadians);

    // On a direct path each antenna is a source of its own, which makes the distance between every pair exact.
    private static SourceLocation Locate(Point3 position, SourceLocation centre, SourceLocation departure)
    {
        (double sin, double cos) = Math.SinCos(centre.AzimuthRadians + Math.PI - departure.AzimuthRadians);
        Point3 place = Direction(centre).Times(centre.RangeMeters)
            .Plus(new((cos * position.X) - (sin * position.Y), (sin * position.X) + (cos * position.Y), position.Z));
        return new(Math.Atan2(place.Y, place.X), Math.Atan2(place.Z, double.Hypot(place.X, place.Y)), place.Length);
    }
}
