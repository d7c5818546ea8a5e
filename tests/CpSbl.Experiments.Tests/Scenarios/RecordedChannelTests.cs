using CpSbl.Files;
using CpSbl.Testing;

namespace CpSbl.Experiments.Tests;

public sealed class RecordedChannelTests : IDisposable
{
    private const string Rays = "90 1e-9 -20 0 0 30 0\n0 2e-9 -40 0 0 -10 5\n<ue>\n0 0 -60 0 0 0 0\n";

    private readonly Study study = new();

    public void Dispose() => study.Dispose();

    [Fact]
    public void Axes_may_come_in_any_order_and_trials_go_through_snapshots_and_then_further_users()
    {
        // 4 users x 3 antennas x 2 trials; each entry is 1 + its index.
        string path = study.Save("h.mat", i => 1 + i, 4, 3, 2);
        Scenario scenario = Study.Scenario(
            ("channels", path), ("axes", "users,antennas,trials"), ("users", 2), ("unit_power", false));
        double scale = Math.Sqrt(Enumerable.Range(1, 24).Average(value => value * value));
        Assert.Equal(4, scenario.DistinctTrials);
        Assert.Equal([11, 12, 23, 24, 11], Enumerable.Range(0, 5)
            .Select(t => Math.Round(scale * scenario.Draw(0, t).Channels[0][2, 1].Real)));
    }

    [Fact]
    public void Subcarriers_are_separate_trials_or_with_a_bandwidth_one_problem()
    {
        string path = study.Save("h.npy", i => new(1, i), 3, 4);
        Scenario separate = Study.Scenario(("channels", path), ("axes", "antennas,subcarriers"));
        Scenario joint = Study.Scenario(
            ("channels", path), ("axes", "antennas,subcarriers"), ("carrier_hz", 1e9), ("bandwidth_hz", 4e6));
        Assert.Equal((4, 1), (separate.DistinctTrials!.Value, joint.DistinctTrials!.Value));

        UserChannel third = separate.Draw(0, 2).Users[0], all = joint.Draw(0, 0).Users[0];
        Assert.Equal(1, third.Power, 12);
        Assert.Equal(1, all.Power, 12);
        Assert.Equal(6, third.Values[1, 0].Imaginary / third.Values[1, 0].Real, 12);
        Assert.Equal(6, all.Values[1, 2].Imaginary / all.Values[1, 2].Real, 12);
    }

    [Fact]
    public void Positions_in_millimetres_are_scaled()
    {
        ArrayFiles.Write(study["p.npy"], [new("p", NumericArray.FromReal([0, 0, 0, 0, 70, 0], 2, 3))]);
        Scenario scenario =
            Study.Scenario(("positions", study["p.npy"]), ("positions_scale", 1e-3), ("carrier_hz", 2e9));
        Assert.Equal(0.07, scenario.Array.ApertureMeters, 12);
    }

    [Theory]
    [InlineData("axes", "antennas", "is 4 x 3, which does not fit")]
    [InlineData("axes", "user,antennas", "Did you mean 'users'?")]
    [InlineData("axes", "users,trials", "must name antennas")]
    [InlineData("users", 5, "has only 4")]
    [InlineData("antennas", 4, "have only 3")]
    [InlineData("variable", "G", "It holds H (4 x 3)")]
    [InlineData("bandwidth_hz", 1e6, "needs carrier_hz")]
    public void A_file_that_does_not_fit_is_refused(string key, object value, string phrase)
    {
        var keys = new Dictionary<string, object>
        {
            ["channels"] = study.Save("h.npz", _ => 1, 4, 3),
            ["axes"] = "users,antennas",
            [key] = value,
        };
        Assert.Contains(phrase, Refusal([.. keys.Select(pair => (pair.Key, pair.Value))]));
    }

    [Theory]
    [InlineData(double.NaN, "holds NaN or infinity for user 2")]
    [InlineData(0.0, "is all zero for user 2")]
    public void An_unusable_channel_is_named(double entry, string phrase) => Assert.Contains(
        phrase,
        Refusal(("channels", study.Save("h.npz", i => i / 3 == 1 ? entry : 1, 4, 3)), ("axes", "users,antennas")));

    [Theory]
    [InlineData(Rays, null)]
    [InlineData("# rays\r\n90;1e-9;-20,0;0;0;30;0\r\n\r\n0;2e-9;-40;0;0;-10;5\r\nuser 2\r\n0;0;-60;0;0;0;0", null)]
    [InlineData("id,p,ph,az,zen\n7,-20,90,30,90\n8,-60,0,0,90\n7,-40,0,-10,85",
        "user,power_db,phase_deg,azimuth_deg,zenith_deg")]
    public void Rays_reach_a_planar_array_as_plane_waves(string table, string? columns)
    {
        File.WriteAllText(study["rays.txt"], table);
        Scenario scenario = Study.Scenario(
            ("rays", study["rays.txt"]), ("array", "3x3"),
            ("ray_columns", columns ?? ScenarioKeys.RayColumns.Default!));
        ComplexMatrix h = scenario.Draw(0, 0).Channels[0];

        // The last antenna stands half a wavelength along y and z from the fifth.
        (double azimuth, double elevation) = (double.DegreesToRadians(-10), double.DegreesToRadians(5));
        double second = Math.PI * ((Math.Cos(elevation) * Math.Sin(azimuth)) + Math.Sin(elevation));
        Complex expected = (-0.1 + Complex.FromPolarCoordinates(0.01, second)) / new Complex(0.01, 0.1);
        Assert.Equal(2, scenario.Users);
        Assert.Equal(0, ((h[8, 0] / h[4, 0]) - expected).Magnitude, 10);
    }

    [Theory]
    [InlineData("0 0 -60 0 0 0")]
    [InlineData("O 0 -60 0 0 0 0")]
    [InlineData("0 0 NaN 0 0 0 0")]
    public void A_faulty_ray_is_refused_with_its_line(string line)
    {
        File.WriteAllText(study["rays.txt"], Rays + line);
        Assert.Contains("line 5", Refusal(("rays", study["rays.txt"])));
    }

    [SkippableFact]
    public void The_public_channels_are_understood()
    {
        Scenario office =
            Study.Scenario(("rays", PublicData.PathOf("channels/office-rays/Info_selected.txt")), ("array", "4x4"));
        Assert.Equal((218, 25), (office.Examples, office.Draw(0, 0).Users[0].Paths!.Count));

        Scenario cdl = Study.Scenario(
            ("channels", PublicData.PathOf("channels/cdl/H_16x64_MIMO_CDL_A_ULA_test.mat")),
            ("axes", "users,antennas,trials"));
        Assert.Equal((16, 64, 51), (cdl.Users, cdl.Array.Count, cdl.DistinctTrials!.Value));
    }

    private static string Refusal(params (string, object)[] keys) =>
        Assert.Throws<InvalidInputException>(() => Study.Scenario(keys)).Message;
}
