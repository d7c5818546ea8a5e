namespace CpSbl.Experiments.Tests;

public class ScenarioTests
{
    [Theory]
    [InlineData(64, 7.5e9)]
    [InlineData(128, 30e9)]
    [InlineData(256, 120e9)]
    public void The_carrier_follows_from_the_Fraunhofer_distance_as_in_the_paper(int antennas, double carrierHz) =>
        Assert.Equal(1, Study.Scenario(("antennas", antennas)).Array.CarrierHz / carrierHz, 12);

    [Fact]
    public void A_wideband_path_has_the_phase_of_its_distance_at_each_frequency()
    {
        Scenario scenario = Study.Scenario(
            ("antennas", 9), ("users", 1), ("paths", 1), ("azimuth_deg", 45), ("azimuth_span_deg", 0), ("range_m", 0.1),
            ("carrier_hz", 100e9), ("subcarriers", 4), ("bandwidth_hz", 10e9));
        double[] frequencies = [96.25e9, 98.75e9, 101.25e9, 103.75e9];
        Assert.Equal(frequencies, scenario.FrequenciesHz);

        IReadOnlyList<ComplexMatrix> h = scenario.Draw(1, 0).Channels;
        foreach ((int s, double frequency) in frequencies.Index())
        {
            for (int m = 0; m < 9; m++)
            {
                double distance = double.Hypot(0.1 / Math.Sqrt(2), (0.1 / Math.Sqrt(2)) - ((m - 4) * 0.0015));
                double phase = -Math.Tau * ((frequency * distance) - (frequencies[0] * 0.1)) / 3e8;
                Assert.Equal(0, ((h[s][m, 0] / h[0][4, 0]) - Complex.FromPolarCoordinates(1, phase)).Magnitude, 9);
            }
        }
    }

    [Fact]
    public void Points_of_a_curve_share_their_draws()
    {
        Trial loud = Study.Scenario(("antennas", 8), ("snr_db", 0)).Draw(3, 7);
        Trial quiet = Study.Scenario(("antennas", 8), ("snr_db", 20)).Draw(3, 7);
        Trial fewer = Study.Scenario(("antennas", 8), ("users", 2), ("paths", 3)).Draw(3, 7);
        Assert.Equal(0, (Noise(loud) - (10 * Noise(quiet))).SquaredNorm(), 12);
        Assert.Equal(loud.Users[1].Paths![2].Source, fewer.Users[1].Paths![2].Source);
        Assert.NotEqual(loud.Channels[0][0, 0], Study.Scenario(("antennas", 8)).Draw(3, 8).Channels[0][0, 0]);
        Assert.NotEqual(loud.Channels[0][0, 0], Study.Scenario(("antennas", 8)).Draw(4, 7).Channels[0][0, 0]);
    }

    [Theory]
    [InlineData("model", "paper")]
    [InlineData("partial_share", 1.0)]
    [InlineData("rician_k_db", 6.0)]
    public void Every_model_has_unit_mean_power(string key, object value)
    {
        Scenario scenario = key == "model"
            ? Study.Scenario(("antennas", 16))
            : Study.Scenario(("antennas", 16), ("model", "clustered"), ("rays_per_cluster", 4), (key, value));
        Assert.InRange(
            Enumerable.Range(0, 300).Average(t => scenario.Draw(0, t).Users.Average(u => u.Power)), 0.95, 1.05);
    }

    [Fact]
    public void Clusters_mix_near_and_far_and_may_reach_part_of_the_array()
    {
        Trial mixed = Study.Scenario(("model", "clustered"), ("antennas", 16), ("clusters", 200), ("users", 1))
            .Draw(0, 0);
        Assert.InRange(
            mixed.Users[0].Paths!.Average(path => double.IsInfinity(path.Source.RangeMeters) ? 1 : 0), 0.2, 0.4);

        Trial hidden = Study.Scenario(
            ("model", "clustered"), ("antennas", 16), ("clusters", 1), ("partial_share", 1), ("visible_fraction", 0.25))
                .Draw(0, 0);
        Assert.All(hidden.Users, user => Assert.Equal(4, user.Values.AsSpan().ToArray().Count(entry => entry != 0)));
    }

    [Fact]
    public void Powers_span_the_spread_about_a_mean_of_one()
    {
        Trial trial = Study.Scenario(("antennas", 8), ("power_spread_db", 50), ("unit_power", true)).Draw(0, 0);
        Assert.Equal(1e5, trial.Users[0].Power / trial.Users[^1].Power, 4);
        Assert.Equal(1, trial.Users.Average(user => user.Power), 12);
    }

    [Theory]
    [InlineData("outputs", "sign")]
    [InlineData("antennas", "phase")]
    public void The_noise_has_the_covariance_that_the_methods_are_told(string noiseAt, string combiner)
    {
        Trial trial = Study.Scenario(
            ("antennas", 4), ("outputs", 3), ("pilots", 20_000), ("noise_at", noiseAt), ("combiner", combiner))
                .Draw(0, 0);
        PilotObservation told = trial.Observation;
        ComplexMatrix expected = told.NoiseCovariance ?? told.NoiseVariance!.Value * ComplexMatrix.Identity(3);
        ComplexMatrix measured = 1 / 20e3 * (Noise(trial) * Noise(trial).Adjoint());
        Assert.Equal(noiseAt == "antennas", told.NoiseCovariance is not null);
        Assert.InRange((measured - expected).SquaredNorm() / expected.SquaredNorm(), 0, 1e-3);
        Assert.All(told.Combiner!.AsSpan().ToArray(), entry => Assert.Equal(0.5, entry.Magnitude, 12));
    }

    [Fact]
    public void Methods_are_told_only_what_the_keys_allow()
    {
        Assert.Equal(10.24, Study.Scenario().MinRangeMeters);
        Assert.Null(Study.Scenario(("model", "clustered")).MinRangeMeters);
        Scenario blind = Study.Scenario(("tell_min_range", false), ("tell_noise", false));
        Assert.Null(blind.MinRangeMeters);
        Assert.Null(blind.Draw(0, 0).Observation.NoiseVariance);
    }

    [Fact]
    public void The_public_simulation_has_the_snr_that_it_states()
    {
        ComplexMatrix h = Simulation.DrawChannel(AntennaArray.UniformLinear(64, 7.5e9), users: 200, paths: 5, seed: 1);
        PilotObservation seen = Simulation.Observe(h, Pilots.Dft(200, 200), snrDb: 10, seed: 1);
        Assert.InRange(h.SquaredNorm() / (64 * 200), 0.9, 1.1);
        Assert.InRange((seen.Received[0] - (h * seen.Pilots)).SquaredNorm() / (64 * 200), 0.097, 0.103);
    }

    private static ComplexMatrix Noise(Trial trial)
    {
        ComplexMatrix sent = trial.Channels[0] * trial.Observation.Pilots;
        return trial.Observation.Received[0] - (trial.Observation.Combiner is { } w ? w * sent : sent);
    }
}
