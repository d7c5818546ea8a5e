using System.Xml.Linq;

namespace CpSbl.Experiments.Tests;

public sealed class MapTests
{
    [Theory]
    [InlineData(64, 1, 0)]
    [InlineData(16, 8, -20)]
    public void The_map_is_brightest_where_the_source_is(int columns, int rows, double elevationDegrees)
    {
        var array = AntennaArray.UniformPlanar(columns, rows);
        double range = 2 * array.ApertureMeters;
        Complex[] h =
            array.Response(new(double.DegreesToRadians(30), double.DegreesToRadians(elevationDegrees), range));
        var power = new BeamPower(
            array, ComplexMatrix.Create(h.Length, 1, (m, _) => h[m]), array.CarrierHz, range / 2, default);

        (double x, double y) = Peak(power.OverRange[0]);
        Assert.Equal(30, (180 * x) - 90, tolerance: 1.0);
        Assert.Equal(0.5, y, tolerance: 0.08);
        Assert.Equal(
            elevationDegrees, power.OverElevation is { } map ? (180 * Peak(map[0]).Y) - 90 : 0, tolerance: 1.5);
    }

    [Fact]
    public void A_channel_of_zero_still_gives_a_picture_and_its_title_stays_text()
    {
        var observation = new PilotObservation(new(4, 2), Pilots.Dft(1, 2));
        var map = new AngleRangeMap(
            AntennaArray.UniformLinear(4), observation, new LeastSquares().Estimate(observation), "<b>&");
        Assert.Contains("<b>&", XDocument.Parse(map.ToSvg(default)).Root!.Value);
    }

    // As shares of the two axes.
    private static (double X, double Y) Peak(double[,] map)
    {
        (int x, int y) = Math.DivRem(map.Cast<double>().Index().MaxBy(pixel => pixel.Item).Index, map.GetLength(1));
        return (x / (map.GetLength(0) - 1.0), y / (map.GetLength(1) - 1.0));
    }
}
