using CpSbl.Files;
using CpSbl.Testing;

namespace CpSbl.Tests;

public sealed class AutoEstimatorTests
{
    [Fact]
    public void A_few_paths_are_estimated_near_the_bound_and_reported()
    {
        Scene[] scenes = Draws(6, seed => Scene.Draw(seed, antennas: 160, users: 4, pilots: 20, paths: 3));
        ChannelEstimate[] estimates = [.. scenes.Select(Auto)];

        // 2 L complex unknowns for each user, each of which takes in the noise of one despread entry.
        double bound = 6 * 4 * 2 * 3 * 0.1 / 20;
        Assert.InRange(scenes.Zip(estimates, Error).Sum() / bound, 0.7, 1.4);
        Assert.InRange(estimates.Average(estimate => estimate.CandidateWeights!["paths"].Average()), 0.9, 1);
        Assert.InRange(estimates.Average(estimate => estimate.Paths!.Count), 11, 13);
    }

    [Fact]
    public void Resolved_paths_stand_as_gridless_finds_them_unless_they_leave_more_than_noise()
    {
        Scene scene = Scene.Draw(2, antennas: 160, users: 1, pilots: 20, paths: 3);
        ComplexMatrix rough = scene.Channel + (0.1 * new SeededRandom(3).ComplexNormal(160, 1));

        Naive.AssertClose(Run("gridless", scene).Channel, Auto(scene).Channel, 1e-12);
        Assert.InRange(Auto(Observed(rough, Pilots.Dft(1, 20), 10, 2)).CandidateWeights!["paths"][0], 0, 0.7);
    }

    [Theory]
    [InlineData(-10)]
    [InlineData(10)]
    public void On_clusters_it_beats_the_single_methods_and_knows_its_error(double snrDb)
    {
        Scene[] scenes = Draws(4, seed => Observed(Clustered(seed, users: 4), Pilots.Dft(4, 20), snrDb, seed));
        ChannelEstimate[] estimates = [.. scenes.Select(Auto)];
        double error = scenes.Zip(estimates, Error).Sum();

        Assert.All(["cp-sbl", "gridless", "ls"], method => Assert.True(error < Error(scenes, method)));
        Assert.InRange(estimates.Sum(Reported) / error, 1 / 1.3, 1.3);
        Assert.All(estimates, estimate => Assert.All(Enumerable.Range(0, 4), user =>
            Assert.Equal(1, estimate.CandidateWeights!.Values.Sum(weights => weights[user]), 1e-9)));
    }

    [Theory]
    [InlineData(-5)]
    [InlineData(30)]
    public void A_channel_without_structure_gets_the_scalar_wiener_filter(double snrDb)
    {
        Scene[] scenes = Draws(6, seed =>
            Observed(new SeededRandom(seed + 50).ComplexNormal(64, 1), Pilots.Dft(1, 1), snrDb, seed));
        double gain = 1 / (1 + Math.Pow(10, -snrDb / 10));
        double wiener = scenes.Sum(scene => ((gain * scene.Observation.Received[0]) - scene.Channel).SquaredNorm());

        Assert.InRange(Error(scenes, "auto") / wiener, 0.9, 1.15);
    }

    [Fact]
    public void The_antennas_of_one_terminal_are_estimated_better_together_than_alone()
    {
        ComplexMatrix h = Clustered(1, users: 2) * (Math.Sqrt(0.5) * new SeededRandom(7).ComplexNormal(2, 8));
        Scene together = Observed(h, Pilots.Dft(8, 8), 0, 1);
        Scene[] alone = Draws(8, k => Observed(h.ColumnsAt([k]), Pilots.Dft(1, 8), 0, k));
        ChannelEstimate estimate = Auto(together);

        Assert.True(Error(together, estimate) < 0.6 * Error(alone, "auto"));
        Assert.InRange(estimate.CandidateWeights!["eigenmodes"].Average(), 0.6, 1);
    }

    [Fact]
    public void A_silent_user_beside_a_loud_one_mostly_gets_zero()
    {
        ComplexMatrix loud = Scene.Draw(1, antennas: 48).Channel;
        var h = ComplexMatrix.Create(48, 2, (m, k) => k == 0 ? loud[m, 0] : 0);
        Scene[] scenes = Draws(30, seed => Observed(h, Pilots.Dft(2, 4), 0, seed));

        Assert.InRange(scenes.Count(scene => Auto(scene).Channel.ColumnsAt([1]).SquaredNorm() == 0), 26, 30);
    }

    [Fact]
    public void Each_user_has_weights_of_their_own()
    {
        ComplexMatrix sparse = Scene.Draw(1, paths: 2).Channel, white = new SeededRandom(9).ComplexNormal(64, 1);
        var both = ComplexMatrix.Create(64, 2, (m, k) => k == 0 ? sparse[m, 0] : white[m, 0]);
        ChannelEstimate estimate = Auto(Observed(both, Pilots.Dft(2, 20), 20, 1));

        Assert.InRange(estimate.CandidateWeights!["paths"][0], 0.4, 1);
        Assert.InRange(estimate.CandidateWeights["paths"][1], 0, 0.1);
    }

    [Fact]
    public void Behind_a_narrow_combiner_it_finds_the_directions_that_were_never_measured()
    {
        Scene[] scenes = Draws(3, seed =>
        {
            ComplexMatrix h = Clustered(seed, users: 1), w = 0.125 * new SeededRandom(seed + 50).ComplexNormal(40, 64);
            return new(Scene.Line(64), h, Simulation.Observe(w * h, Pilots.Dft(1, 1), 30, seed) with { Combiner = w });
        });

        Assert.InRange(Error(scenes, "auto") / Error(scenes, "ls"), 0, 0.1);
    }

    [Theory]
    [InlineData(18)]
    [InlineData(36)]
    public void Uncalibrated_antennas_behind_a_combiner_keep_what_was_measured(int outputs)
    {
        // A plane's atoms do not span its antennas: the directions in the corners are invisible.
        var random = new SeededRandom(11);
        ComplexMatrix h = random.ComplexNormal(36, 1);
        var w = ComplexMatrix.Create(outputs, 36, (i, m) => 36 / outputs * i == m ? 1 + (i % 2) : 0);
        PilotObservation seen = Simulation.Observe(w * h, Pilots.Dft(1, 1), 70, 1) with { Combiner = w };
        Scene[] scene = [new(AntennaArray.UniformPlanar(6, 6, spacingMeters: 0.3), h, seen)];

        Assert.InRange(Error(scene, "auto") / Error(scene, "ls"), 0.8, 1.25);
    }

    [Fact]
    public void Users_with_one_pilot_between_them_share_the_paths_and_are_told_so()
    {
        Scene scene = Observed(Scene.Draw(3, users: 2).Channel, Pilots.Dft(2, 1), 30, 3);
        ChannelEstimate estimate = Auto(scene);

        Assert.InRange(Error(scene, estimate) / Error(scene, Run("ls", scene)), 0.5, 1.1);
        Assert.InRange(Reported(estimate) / Error(scene, estimate), 0.5, 2);
    }

    [Fact]
    public void Fewer_pilots_than_users_suffice_for_a_few_paths()
    {
        ComplexMatrix pilots = new SeededRandom(8).ComplexNormal(4, 3);
        Scene scene = Observed(Scene.Draw(3, users: 4, paths: 2).Channel, pilots, 25, 3);

        Assert.InRange(scene.Nmse(Auto(scene)), 0, 1e-3);
    }

    [Theory]
    [InlineData(60, 200, 8)]
    [InlineData(90, 30, 30)]
    public void A_plain_linear_model_gives_its_coefficients(int rows, int atoms, int active)
    {
        var random = new SeededRandom(4);
        ComplexMatrix a = random.ComplexNormal(rows, atoms);
        ComplexMatrix u = ComplexMatrix.Create(atoms, 1, (j, _) => j < active ? Phasor.OfTurns(random.Uniform()) : 0);
        ComplexMatrix y = (a * u) + (0.1 * random.ComplexNormal(rows, 1));
        ChannelEstimate estimate = new AutoEstimator(ChannelDictionary.FromMatrix(a))
            .Estimate(PilotObservation.OfLinearModel(y.AsSpan().ToArray(), 0.01));

        // Least squares on the true atoms has this error.
        Assert.InRange((estimate.Coefficients![0] - u).SquaredNorm() / (0.01 * active / (rows - active)), 0.2, 4);
        Naive.AssertClose(estimate.Channel, a * estimate.Coefficients[0], 1e-5);
        Assert.Null(estimate.Paths);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1.3)]
    public void Uncalibrated_antennas_still_share_their_delays(double unevenness)
    {
        var random = new SeededRandom(2);
        double[] frequencies = [.. Enumerable.Range(0, 40).Select(s => 3e9 + (1e5 * Math.Pow(s, unevenness)))];
        ComplexMatrix gains = random.ComplexNormal(16, 2);
        ComplexMatrix[] h = [.. frequencies.Select(hz => ComplexMatrix.Create(16, 1, (m, _) =>
            (gains[m, 0] * Phasor.OfTurns(-hz * 0.3e-6)) + (gains[m, 1] * Phasor.OfTurns(-hz * 1.1e-6))))];

        // Told both delays, least squares would leave 2 / 40 of the noise; off the grid, each takes two or three atoms.
        Assert.InRange(WidebandError(AntennaArray.UniformLinear(16, 3e9), h, frequencies), 0.02, 0.12);
    }

    [Fact]
    public void Scattered_antennas_are_served()
    {
        var random = new SeededRandom(5);
        var array = AntennaArray.FromPositions([.. Enumerable.Range(0, 40)
            .Select(_ => new Point3(random.Uniform(0, 1), random.Uniform(0, 3), random.Uniform(0, 3)))]);
        Complex[] response = array.Response(new(0.4, 0.2));
        Scene scene = Scene.Of(array, ComplexMatrix.Create(40, 1, (m, _) => response[m]), Pilots.Dft(1, 1), 10);

        Assert.InRange(scene.Nmse(Auto(scene)), 0, 0.025);
    }

    [SkippableFact]
    public void One_pilot_on_the_measured_wideband_channel_is_10_db_under_least_squares()
    {
        string path = PublicData.PathOf("channels/kuleuven-ula/channel_measurement_000000.npy");
        Complex[] values = ArrayFiles.Read(path).Arrays[0].Array.ToComplex();
        double unit = 1 / Math.Sqrt(values.Average(value => value.SquaredMagnitude()));
        double[] frequencies = [.. Enumerable.Range(0, 100).Select(s => 2.6e9 + (2e5 * s))];
        ComplexMatrix[] h =
            [.. frequencies.Select((_, s) => ComplexMatrix.Create(64, 1, (m, _) => unit * values[(100 * m) + s]))];

        Assert.InRange(WidebandError(AntennaArray.UniformLinear(64, 2.61e9, 0.07), h, frequencies), 0, 0.1);
    }

    // The squared error of an entry, from one pilot in unit noise: least squares has 1.
    private static double WidebandError(AntennaArray array, ComplexMatrix[] h, double[] frequencies)
    {
        var random = new SeededRandom(1);
        ComplexMatrix[] received = [.. h.Select(each => each + random.ComplexNormal(array.Count, 1))];
        ChannelEstimate estimate = new AutoEstimator(PolarDictionary.For(array))
            .Estimate(new(received, Pilots.Dft(1, 1), frequencies) { NoiseVariance = 1 });
        return h.Zip(estimate.Channels, (truth, found) => (truth - found).SquaredNorm()).Average() / array.Count;
    }

    private static Scene[] Draws(int count, Func<int, Scene> draw) => [.. Enumerable.Range(0, count).Select(draw)];

    private static Scene Observed(ComplexMatrix channel, ComplexMatrix pilots, double snrDb, int seed) =>
        Scene.Of(Scene.Line(channel.Rows), channel, pilots, snrDb, seed);

    private static ComplexMatrix Clustered(int seed, int users)
    {
        AntennaArray array = Scene.Line(64);
        var model = new ClusteredModel(new(10, 40), 3, 20) { AngularSpreadRadians = 0.03, FarFieldShare = 0.5 };
        ComplexMatrix[] channels = [.. Enumerable.Range(0, users)
            .Select(k => ChannelPath.Sum(model.Draw(array, new SeededRandom(seed).Fork(k)), array, [array.CarrierHz]))];
        return ComplexMatrix.Create(64, users, (m, k) => channels[k][m, 0]);
    }

    private static ChannelEstimate Auto(Scene scene) => Run("auto", scene);

    private static ChannelEstimate Run(string method, Scene scene) => MethodCatalogue.Find(method)
        .Create(new(PolarDictionary.For(scene.Array), new(), new Dictionary<string, double>()))
        .Estimate(scene.Observation);

    private static double Error(Scene[] scenes, string method) => scenes.Sum(scene => Error(scene, Run(method, scene)));

    private static double Error(Scene scene, ChannelEstimate estimate) =>
        (estimate.Channel - scene.Channel).SquaredNorm();

    private static double Reported(ChannelEstimate estimate) => estimate.ErrorVariances[0].AsSpan().ToArray().Sum();
}
