namespace CpSbl.Experiments.Tests;

public sealed class TableHeaderTests : IDisposable
{
    private readonly Study study = new();

    public void Dispose() => study.Dispose();

    [Theory]
    [InlineData("power_db,phase_deg,delay_s,azimuth_deg,elevation_deg,aod_deg,zod_deg\n-20,90,2e-9,30,5,1,2", null)]
    [InlineData("Zenith (°);Azimuth (°);Path gain (dB);Phase (rad);Delay [ns]\n85;30;-20;1,57079632679;2", null)]
    [InlineData("# el az PowerdBm phase toa/us\n5 30 -20 90 0.002", null)]
    [InlineData("Rays\ndelay power phase az el\nns dB deg deg deg\n<ue>\n2 -20 90 30 5", null)]
    [InlineData(",az,el,delay,power,phase\n0,30,5,2e-9,-20,90", null)]
    [InlineData("phase,delay_ns,power,aod,zod,aoa,eoa\n90,2,-20,1,2,30,5", null)]
    [InlineData("# The phase, delay and power of each ray, with its azimuth\n90 2e-9 -20 1 2 30 5", null)]
    [InlineData("az,aod,el,gain,ph,t\n1,30,5,-20,90,2", "-,azimuth_deg,elevation_deg,power_db,phase_deg,delay_ns")]
    public void A_rays_columns_are_taken_by_name(string table, string? columns)
    {
        ChannelPath ray = Assert.Single(Assert.Single(Rays(table, columns)));

        Assert.Equal(0, (ray.Gain - new Complex(0, 0.1)).Magnitude, 10);
        Assert.Equal(30, double.RadiansToDegrees(ray.Source.AzimuthRadians), 10);
        Assert.Equal(5, double.RadiansToDegrees(ray.Source.ElevationRadians), 10);
        Assert.Equal(2, ray.DelaySeconds * 1e9, 10);
    }

    [Fact]
    public void A_header_holds_until_another_replaces_it()
    {
        IReadOnlyList<ChannelPath[]> users = Rays(
            "range_m,azimuth_deg,phase_deg,power_db\n1,0,0,0\nuser 2\n2,0,0,0\npower,phase,az,range (cm)\n0,0,0,300");
        Assert.Equal([1, 2, 3], users.Select(user => user[0].Source.RangeMeters));
    }

    [Theory]
    [InlineData("power,phase,azimuth\n1,2,3", "phase_deg,power_db,azimuth_deg", "column 1 'power'")]
    [InlineData("power,phase,aoa_rad\n1,2,3", "power_db,phase_deg,azimuth_deg", "column 3 'aoa_rad'")]
    [InlineData("power,phase,aoa\n1,2,3", null, "must name azimuth_deg")]
    [InlineData("power (W),phase,az\n1,2,3", null, "'power (W)', whose unit")]
    [InlineData("power,phase,az,azimuth\n1,2,3,4", null, "twice")]
    [InlineData("power,phase,az,rx_elevation\n1,2,3,4", null, "'rx_elevation'")]
    [InlineData("power phase az\n1 2 3 4 5 6 7", null, "3 names for the 7 columns")]
    public void A_header_that_contradicts_or_leaves_doubt_is_refused(string table, string? columns, string phrase)
    {
        string message = Assert.Throws<InvalidInputException>(() => Rays(table, columns)).Message;
        Assert.Contains(phrase, message);
        Assert.Matches("rays.txt: the header .* ray_columns", message);
    }

    [Theory]
    [InlineData("id,Y (mm)\n1,0\n2,70", null)]
    [InlineData("id,Y (mm)\n1,0\n2,70", 1e-3)]
    [InlineData("id,y (lambda)\n1,0\n2,0.5", 0.14)]
    [InlineData("id,y\n1,0\n2,7", 1e-2)]
    public void A_position_is_scaled_once(string table, double? scale) =>
        Assert.Equal(0.07, Positions(table, scale).ApertureMeters, 12);

    [Fact]
    public void A_scale_that_contradicts_the_header_is_refused() => Assert.Contains(
        "Leave positions_scale out",
        Assert.Throws<InvalidInputException>(() => Positions("y_mm\n0\n70", 1e-2)).Message);

    private IReadOnlyList<ChannelPath[]> Rays(string table, string? columns = null)
    {
        File.WriteAllText(study["rays.txt"], table);
        return RayTable.Read(ScenarioSettings.Of([("rays", study["rays.txt"]), .. If("ray_columns", columns)]), new());
    }

    private AntennaArray Positions(string table, double? scale)
    {
        File.WriteAllText(study["p.csv"], table);
        return Study.Scenario([("positions", study["p.csv"]), ("carrier_hz", 2e9), .. If("positions_scale", scale)])
            .Array;
    }

    private static (string, object)[] If(string key, object? value) => value is null ? [] : [(key, value)];
}
