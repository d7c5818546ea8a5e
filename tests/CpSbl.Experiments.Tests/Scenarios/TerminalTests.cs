using CpSbl.Files;

namespace CpSbl.Experiments.Tests;

public sealed class TerminalTests : IDisposable
{
    private const string Band = "carrier_hz=3e9 subcarriers=3 bandwidth_hz=3e8";

    private readonly Study study = new();

    public void Dispose() => study.Dispose();

    [Theory]
    [InlineData("antennas=16 terminal=8")]
    [InlineData("array=4x3 terminal=3x2")]
    public void A_direct_path_has_the_exact_distance_between_every_pair_of_antennas(string arrays)
    {
        Scenario scenario = Study.Scenario($"model=clustered rician_k_db=0 range_m=2 {arrays} {Band}");
        Trial trial = scenario.Draw(3, 0);
        ChannelPath[] direct = [.. trial.Users.Select(user => user.Paths![0])];
        Point3[] ends = [.. direct.Select(path => Direction(path.Source).Times(path.Source.RangeMeters))];
        IReadOnlyList<Point3> told = trial.Observation.UserPositionsMeters!;
        Point3 receiver = Direction(direct[0].Departure!.Value).Times(2);
        Complex? phase = null;
        for (int k = 0; k < ends.Length; k++)
        {
            // The sources are the told array, moved as a rigid body, and the receiver lies where the departure says.
            Assert.All(ends.Zip(told), other =>
                Assert.Equal(other.Second.Minus(told[k]).Length, other.First.Minus(ends[k]).Length, 1e-12));
            Assert.Equal(receiver.Minus(told[k]).Length, ends[k].Length, 1e-12);
            foreach (double hertz in scenario.Tones)
            {
                foreach ((Complex entry, Point3 antenna) in
                    direct[k].Response(scenario.Array, hertz).Zip(scenario.Array.Positions))
                {
                    Complex rest = direct[k].Gain * entry / Wave(ends[k].Minus(antenna).Length, hertz);
                    Assert.Equal(0, (rest - (phase ??= rest)).Magnitude, 1e-9);
                }
            }
        }

        Assert.NotEqual(direct[0].Departure, scenario.Draw(3, 1).Users[0].Paths![0].Departure);
    }

    [Theory]
    [InlineData("model=paper", true)]
    [InlineData("model=clustered", true)]
    [InlineData("model=cdl-d pilot_type=qpsk speed_m_s=0", false)]
    public void Other_paths_are_those_of_one_user_and_leave_the_terminal_as_plane_waves(string model, bool squints)
    {
        IReadOnlyList<ChannelPath> paths =
            Study.Scenario($"{model} antennas=8 users=1 {Band}").Draw(1, 2).Users[0].Paths!;
        Scenario scenario = Study.Scenario($"{model} antennas=8 terminal=3x2 {Band}");
        Trial trial = scenario.Draw(1, 2);
        Point3[] departures = [.. trial.Users[0].Paths!.Select(path => Direction(path.Departure!.Value))];
        Assert.True(departures.Distinct().Count() > 0.9 * paths.Count);
        foreach ((int s, double hertz) in scenario.Tones.Index())
        {
            double ofArrays = squints ? hertz : 3e9;
            var expected = ComplexMatrix.Create(8, 6, (m, k) => paths.Zip(departures)
                .Select(pair => pair.First.Gain * scenario.Array.Response(pair.First.Source, ofArrays)[m]
                    * (pair.First.Response(scenario.Array, hertz)[m] == 0 ? 0 : 1)
                    * Wave(3e8 * pair.First.DelaySeconds, hertz - 3e9)
                    * Wave(-pair.Second.Dot(new(0, 0.05 * ((k % 3) - 1), 0.05 * ((k / 3) - 0.5))), ofArrays))
                .Aggregate(Complex.Add));
            Assert.Equal(0, (expected - trial.Channels[s]).SquaredNorm(), 1e-15);
        }
    }

    [Fact]
    public void Departures_have_a_clusters_spread_or_the_angles_of_the_tables_other_end()
    {
        double[] rays = Azimuths("model=clustered clusters=1 rays_per_cluster=1000 angular_spread_deg=3");
        double mean = rays.Average();
        Assert.Equal(3, Math.Sqrt(rays.Average(ray => (ray - mean) * (ray - mean))), 0.2);

        // The first cluster of TR 38.901, table 7.7.1-1.
        Assert.Equal(51.3, Azimuths("model=cdl-a turn_deg=0 subcarriers=12").Take(20).Average(), 1e-9);

        static double[] Azimuths(string keys) => [.. Study.Scenario($"{keys} antennas=2 terminal=2").Draw(0, 0)
            .Users[0].Paths!.Select(path => double.RadiansToDegrees(path.Departure!.Value.AzimuthRadians))];
    }

    [Theory]
    [InlineData("", 91.0 / 6)]
    [InlineData(" unit_power=true", 77.0 / 3)]
    public void A_files_terminal_has_one_factor_and_sends_fewer_pilots_than_it_has_antennas(string keys, double power)
    {
        // Antenna k of trial t has the gain 3 t + k + 1.
        string path = study.Save("h.npy", i => (i / 4) + 1, 2, 3, 4);
        Scenario scenario = Study.Scenario($"channels={path} axes=trials,users,antennas terminal=3 pilots=2{keys}");
        Trial trial = scenario.Draw(0, 1);
        Assert.All([0, 1, 2], k => Assert.Equal((4 + k) / Math.Sqrt(power), trial.Channels[0][0, k].Real, 1e-12));
        Assert.Equal((3, 2), (trial.Observation.Pilots.Rows, trial.Observation.Pilots.Columns));
        Assert.All(trial.Observation.Pilots.AsSpan().ToArray(), p => Assert.Equal(-1, (p * p * p * p).Real, 1e-12));

        NumericArray written = SimulatedData.Draw(scenario, 0, 2, BatchAxes.Trailing, _ => { })
            .Single(array => array.Name == "user_positions_m").Array;
        Assert.Equal([0, -0.5, 0, 0, 0, 0, 0, 0.5, 0], written.ToReal());
        Assert.Contains("only 3 along its axis of users", Assert.Throws<InvalidInputException>(
            () => Study.Scenario($"channels={path} axes=trials,users,antennas terminal=2x2")).Message);
    }

    [Theory]
    [InlineData("terminal=0", "terminal", "a count such as 32")]
    [InlineData("terminal=4x", "terminal", "columns x rows")]
    [InlineData("terminal=4 users=4", "users", "terminal is set")]
    [InlineData("terminal=4 power_spread_db=3", "power_spread_db", "terminal is set")]
    [InlineData("terminal=4 model=tdl-a", "terminal", "this is the tdl-a model")]
    [InlineData("terminal=8 model=cdl-a", "terminal", "terminal has 8 antennas, and this DMRS has 4 ports")]
    public void What_cannot_be_a_terminal_is_refused(string keys, string variable, string phrase)
    {
        InvalidInputException fault = Assert.Throws<InvalidInputException>(() => Study.Scenario(keys));
        Assert.Equal(variable, fault.Variable);
        Assert.Contains(phrase, fault.Message);
    }

    [Fact]
    public void An_experiment_takes_a_plain_count_and_its_references_say_why_they_cannot_serve()
    {
        const string Rest = "\n[scenario]\nantennas = 8\n[sweep]\nterminal = [4, \"3x2\"]";
        Assert.Equal([4, 6], study.Read($"methods = [\"ls\"]{Rest}").Points.Select(point => point.Users));
        Assert.All(Reference.All, reference => Assert.Contains(
            "share their paths",
            Assert.Throws<InvalidInputException>(() => study.Read($"methods = [\"{reference.Name}\"]{Rest}")).Message));
    }

    private static Point3 Direction(SourceLocation to) => Point3.FromAngles(to.AzimuthRadians, to.ElevationRadians);

    private static Complex Wave(double metres, double hertz) =>
        Complex.FromPolarCoordinates(1, -Math.Tau * metres * hertz / 3e8);
}
