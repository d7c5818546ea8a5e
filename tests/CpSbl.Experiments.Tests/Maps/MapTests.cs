using System.Xml.Linq;

namespace CpSbl.Experiments.Tests;

public sealed class MapTests
{
    private const int Subcarriers = 200;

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
        var map = new ChannelMap(
            AntennaArray.UniformLinear(4), observation, new LeastSquares().Estimate(observation), "<b>&");
        Assert.Contains("<b>&", XDocument.Parse(map.ToSvg(default)).Root!.Value);
    }

    [Theory]
    [InlineData(32, 1, 400e-9, 30e3)]
    [InlineData(32, 1, -150e-9, 30e3)]
    [InlineData(8, 8, 5e-6, 120e3)]
    [InlineData(256, 1, 40e-9, 2e6)] // The beam squints by several of its widths.
    public void A_wide_band_is_brightest_at_the_angle_and_delay_of_its_path(
        int columns, int rows, double delay, double spacingHz)
    {
        var array = AntennaArray.UniformPlanar(columns, rows, 3.5e9);
        Band band = BandOf(array, spacingHz, (delay, 1));
        var power = new DelayPower(array, band);
        (double[][,] overDelay, double[][,]? overElevation) = power.Scan(new(array), default);

        (double x, double y) = Peak(overDelay[0]);
        (double start, double end, _) = power.Window;
        Assert.Equal(30, (180 * x) - 90, tolerance: 1.0);
        Assert.Equal(delay, start + (y * (end - start)), tolerance: 0.2 / band.WidthHz);
        Assert.InRange((end - start) * band.WidthHz, 8, 20);
        Assert.Equal(0, overElevation is null ? 0 : (180 * Peak(overElevation[0]).Y) - 90, tolerance: 1.5);

        // All antennas and subcarriers add up, under a taper whose mean is 0.54.
        Assert.InRange(Math.Sqrt(overDelay[0].Cast<double>().Max()) / (0.54 * array.Count * Subcarriers), 0.85, 1);
    }

    [Fact]
    public void One_antenna_gives_a_profile_whose_window_holds_a_weak_late_echo()
    {
        var array = AntennaArray.UniformLinear(1, 3.5e9);
        var power = new DelayPower(array, BandOf(array, 30e3, (0, 1), (4e-6, 0.1)));
        (double start, double end, _) = power.Window;
        double[] profile = power.Profile(0);
        double At(double delay) => profile[(int)Math.Round((delay - start) / (end - start) * (profile.Length - 1))];

        Assert.InRange(start, -2e-6, 0);
        Assert.InRange(end, 4e-6, 6e-6);
        Assert.Equal(-20, 10 * Math.Log10(At(4e-6) / At(0)), tolerance: 0.5);
        Assert.True(At(2e-6) < 1e-4 * At(0));
        Assert.Equal(1e-6, power.Window.Wrap(1e-6 - (1 / 30e3)), tolerance: 1e-12);
    }

    [Theory]
    [InlineData(1, 8, "power (dB)")]
    [InlineData(4, 8, "user 1: delay")]
    [InlineData(4, 3, "user 1: range")]
    public void The_panels_follow_the_antennas_and_the_band(int antennas, int subcarriers, string axis)
    {
        var observation = new PilotObservation(
            [.. Enumerable.Range(0, subcarriers).Select(s => new SeededRandom(s).ComplexNormal(antennas, 1))],
            Pilots.Dft(1, 1),
            [.. Enumerable.Range(0, subcarriers).Select(s => 1e9 + (1e6 * s))]);
        var map = new ChannelMap(
            AntennaArray.UniformLinear(antennas, 1e9), observation, new LeastSquares().Estimate(observation), "");
        Assert.Contains(axis, XDocument.Parse(map.ToSvg(default)).Root!.Value);
    }

    // Paths from 30 degrees, on subcarriers in falling order.
    private static Band BandOf(AntennaArray array, double spacingHz, params (double Delay, double Gain)[] paths)
    {
        double[] hertz = [.. Enumerable.Range(0, Subcarriers).Select(s => 3.5e9 + (spacingHz * (100 - s)))];
        return new(hertz, s =>
        {
            Complex[] wave = array.Response(new(Math.PI / 6), hertz[s]);
            Complex gain = paths.Aggregate(
                Complex.Zero,
                (sum, path) => sum + Complex.FromPolarCoordinates(path.Gain, -Math.Tau * hertz[s] * path.Delay));
            return ComplexMatrix.Create(array.Count, 1, (m, _) => gain * wave[m]);
        });
    }

    // As shares of the two axes.
    private static (double X, double Y) Peak(double[,] map)
    {
        (int x, int y) = Math.DivRem(map.Cast<double>().Index().MaxBy(pixel => pixel.Item).Index, map.GetLength(1));
        return (x / (map.GetLength(0) - 1.0), y / (map.GetLength(1) - 1.0));
    }
}
