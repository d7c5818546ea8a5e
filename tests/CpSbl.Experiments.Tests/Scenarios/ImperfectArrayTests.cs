namespace CpSbl.Experiments.Tests;

public sealed class ImperfectArrayTests : IDisposable
{
    private readonly Study study = new();

    public void Dispose() => study.Dispose();

    [Fact]
    public void Chain_errors_have_their_stated_size_and_stay_from_trial_to_trial()
    {
        Scenario perfect = Study.Scenario("antennas=1024 users=1 paths=1");
        Scenario real =
            Study.Scenario("antennas=1024 users=1 paths=1 chain_phase_deg=10 chain_gain_db=1 dead_antennas=7");
        Complex[] gains = Gains(0), live = [.. gains.Where(gain => gain != 0)];
        Assert.Equal(1024 - 7, live.Length);
        Assert.InRange(double.RadiansToDegrees(Math.Sqrt(live.Average(gain => gain.Phase * gain.Phase))), 9.3, 10.7);
        Assert.InRange(Math.Sqrt(live.Average(gain => Math.Pow(20 * Math.Log10(gain.Magnitude), 2))), 0.93, 1.07);
        Assert.All(gains.Zip(Gains(5)), pair => Assert.True((pair.First - pair.Second).Magnitude < 1e-9));

        Complex[] Gains(int trial) => [.. real.Draw(1, trial).Channels[0].AsSpan().ToArray()
            .Zip(perfect.Draw(1, trial).Channels[0].AsSpan().ToArray(), Complex.Divide)];
    }

    [Fact]
    public void References_are_told_the_chains_so_phase_errors_cost_them_nothing()
    {
        SweepResults results = study.Run(
            "trials = 40\nmethods = ['crb', 'oracle-ls', 'lmmse', 'genie', 'lmmse-separable']\n"
            + "[scenario]\nantennas = 16\npaths = 2\n[sweep]\nchain_phase_deg = [0, 60]");
        Assert.All(results.RowsAt(0).Zip(results.RowsAt(1)), pair =>
            Assert.InRange(pair.Second.Summary.Nmse.Value / pair.First.Summary.Nmse.Value, 0.8, 1.25));
    }

    [Fact]
    public void Learning_wins_back_what_the_chains_took_for_the_methods_that_learn()
    {
        ResultRow[] rows = study.Run(
            "trials = 8\nmethods = ['gridless', { name = 'gridless', learn = false }]\n[scenario]\nantennas = 16\n"
            + "users = 2\npaths = 1\nchain_phase_deg = 15\n[sweep]\nlearn_from = [0, 12]", threads: 2).Rows();
        double[] nmse = [.. rows.Select(row => row.Summary.Nmse.Value)];
        Assert.Equal((nmse[0], nmse[0]), (nmse[1], nmse[3]));
        Assert.InRange(nmse[2], 0, nmse[0] / 3);
    }

    [Fact]
    public void No_trial_has_a_channel_of_the_file_that_was_learnt_from()
    {
        (string, object)[] keys =
        [
            ("channels", study.Save("h.npz", i => 1 + (i / 2), 11, 2)), ("axes", "trials,antennas"), ("users", 1),
            ("pilots", 1), ("snr_db", 200), ("unit_power", false),
        ];
        Scenario scenario = Study.Scenario([.. keys, ("learn_from", 8)]);
        double unit = scenario.Draw(0, 0).Channels[0][0, 0].Real;
        Assert.Equal([1, 2, 3, 1, 2], Enumerable.Range(0, 5).Select(t => Number(scenario.Draw(0, t).Observation)));
        Assert.Equal(
            [11, 10, 9, 8, 7, 6, 5, 4],
            Enumerable.Range(0, 8).Select(item => Number(scenario.DrawToLearnFrom(0, item, default))));
        Assert.Throws<InvalidInputException>(() => Study.Scenario([.. keys, ("learn_from", 11)]));

        int Number(PilotObservation observation) => (int)Math.Round(observation.Received[0][0, 0].Real / unit);
    }

    [Fact]
    public void Two_ports_share_a_path_and_its_power()
    {
        Scenario scenario = Study.Scenario("antennas=8 users=1 paths=1 dual_polarized=true");
        ComplexMatrix both = scenario.Draw(1, 0).Channels[0];
        ComplexMatrix one = Study.Scenario("antennas=8 users=1 paths=1").Draw(1, 0).Channels[0];
        Assert.Equal(scenario.Array.Positions.Take(8), scenario.Array.Positions.Skip(8));
        Assert.Equal(one.MeanPower(), both.MeanPower(), 9);
        Assert.All(Enumerable.Range(0, 16), m =>
            Assert.Equal(0, ((both[m, 0] / one[m % 8, 0]) - (both[m / 8 * 8, 0] / one[0, 0])).Magnitude, 9));
        Assert.True((both[0, 0] - both[8, 0]).Magnitude > 1e-3);
    }

    [Fact]
    public void Panels_stand_their_gap_apart_and_each_output_takes_one()
    {
        Scenario scenario = Study.Scenario("array=3x2 panels=2x2 panel_gap_m=1 spacing_m=0.1 carrier_hz=1e9 outputs=8 "
            + "subconnected=true noise_at=antennas");
        IReadOnlyList<Point3> at = scenario.Array.Positions;
        Assert.Equal((24, 1, 1), (at.Count, Math.Round(at[6].Y - at[2].Y, 9), Math.Round(at[12].Z - at[3].Z, 9)));
        ComplexMatrix combiner = scenario.Draw(1, 0).Observation.Combiner!;
        Assert.All(Enumerable.Range(0, 8 * 24), i => Assert.Equal(
            i / 8 / 6 == i % 4 ? 1.0 / 6 : 0, combiner[i % 8, i / 8].SquaredMagnitude(), 9));
    }

    [Fact]
    public void A_terahertz_channel_has_a_direct_path_and_weaker_reflections()
    {
        Scenario scenario = NamedExperiments.Read("fpn-oamp").Single().Experiment.Points[0];
        IReadOnlyList<ChannelPath> paths = scenario.Draw(1, 0).Users[0].Paths!;
        Assert.Equal((5, double.PositiveInfinity), (paths.Count, paths[0].Source.RangeMeters));

        // At normal incidence Fresnel gives 1.24 / 3.24, and the roughness exp(-0.61).
        Assert.All(paths.Skip(1), path => Assert.InRange(path.Gain.Magnitude / paths[0].Gain.Magnitude, 0.207, 1));
    }

    [Fact]
    public void A_kronecker_cluster_has_the_correlation_of_a_laplacian_at_each_end()
    {
        Scenario scenario = Study.Scenario(
            "model=kronecker antennas=4 terminal=3 clusters=1 azimuth_span_deg=0 angular_spread_deg=5 "
            + "terminal_spread_deg=10 pilot_type=identity");
        ComplexMatrix[] draws = [.. Enumerable.Range(0, 1500).Select(trial => scenario.Draw(1, trial).Channels[0])];
        double power = draws.Average(h => h[0, 0].SquaredMagnitude());
        Assert.InRange(power, 0.9, 1.1);
        Assert.Equal(Laplacian(3, 5), draws.Average(h => (h[3, 0] * Complex.Conjugate(h[0, 0])).Real) / power, 0.05);
        Assert.Equal(Laplacian(2, 10), draws.Average(h => (h[0, 2] * Complex.Conjugate(h[0, 0])).Real) / power, 0.05);

        // Its characteristic function, for small angles.
        static double Laplacian(int lag, double degrees) =>
            1 / (1 + (Math.Pow(Math.PI * lag * double.DegreesToRadians(degrees), 2) / 2));
    }

    [Fact]
    public void Directive_elements_weigh_each_ray_by_the_standards_pattern()
    {
        const string Keys =
            "model=cdl-c subcarriers=1 speed_m_s=0 pilot_type=dft users=1 antennas=2 directive_elements=";
        IReadOnlyList<ChannelPath> plain = Study.Scenario(Keys + "false").Draw(1, 0).Users[0].Paths!;
        IReadOnlyList<ChannelPath> seen = Study.Scenario(Keys + "true").Draw(1, 0).Users[0].Paths!;
        double[] rest = [.. plain.Zip(seen, (ray, weighed) =>
            (20 * Math.Log10((weighed.Gain / ray.Gain).Magnitude)) + Math.Min(30, Cut(ray.Source.ElevationRadians)
                + Cut(Complex.FromPolarCoordinates(1, ray.Source.AzimuthRadians).Phase)))];
        Assert.Equal(rest.Min(), rest.Max(), 9);
        Assert.Equal(1, seen.Sum(ray => ray.Gain.SquaredMagnitude()), 9);

        // 3 dB down at 32.5 degrees.
        static double Cut(double radians) => 3 * Math.Pow(double.RadiansToDegrees(radians) / 32.5, 2);
    }

    [Fact]
    public void An_upright_line_sees_a_tables_zeniths_as_a_planes_column_does()
    {
        const string Keys = "model=cdl-c subcarriers=1 speed_m_s=0 pilot_type=dft users=1 array=";
        ComplexMatrix line = Study.Scenario(Keys + "1x6").Draw(1, 0).Channels[0];
        ComplexMatrix plane = Study.Scenario(Keys + "3x6").Draw(1, 0).Channels[0];
        Assert.Equal(0, (line - plane.RowsAt([1, 4, 7, 10, 13, 16])).SquaredNorm(), 12);
    }
}
