namespace CpSbl.Tests;

/// <summary>What every method in the catalogue must do, above all with inputs that break other tools.</summary>
public sealed class ContractTests
{
    public static TheoryData<string> Methods => [.. MethodCatalogue.All.Select(method => method.Name)];

    public static TheoryData<string> LearningMethods =>
        [.. MethodCatalogue.All.Select(method => method.Name).Except(["ls"])];

    public static TheoryData<string> MatrixMethods =>
        [.. MethodCatalogue.All.Select(method => method.Name).Except(["gridless", "p-sigw"])];

    [Theory]
    [MemberData(nameof(LearningMethods))]
    public void It_beats_least_squares_on_a_sparse_channel(string method)
    {
        Scene scene = Scene.Draw(1, antennas: 48, users: 2, snrDb: 0);
        Assert.InRange(scene.Nmse(Run(method, scene)) / scene.Nmse(Run("ls", scene)), 0, 0.9);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void It_reports_its_work_and_its_error(string method)
    {
        Scene scene = Scene.Draw(1, antennas: 48, users: 2, snrDb: 0);
        ChannelEstimate estimate = Run(method, scene);

        Assert.True(estimate.Iterations > 0);
        Assert.NotEmpty(estimate.Objective);
        double reported = estimate.ErrorVariances[0].AsSpan().ToArray().Sum();
        Assert.InRange(reported / (estimate.Channel - scene.Channel).SquaredNorm(), 0.2, 5);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Scaling_the_data_scales_the_estimate(string method)
    {
        Scene scene = Small();
        PilotObservation seen = scene.Observation;
        ComplexMatrix unscaled = Run(method, scene).Channel;
        foreach (double scale in new[] { 1e-150, 1e-7, 1e150 })
        {
            var scaled = new PilotObservation(scale * seen.Received[0], 0.5 * seen.Pilots)
            {
                NoiseVariance = scale * scale * seen.NoiseVariance,
                TransmitPower = 4,
            };
            Naive.AssertClose(unscaled, 1 / scale * Run(method, scene with { Observation = scaled }).Channel, 1e-6);
        }
    }

    [Theory]
    [MemberData(nameof(MatrixMethods))]
    public void The_norms_of_the_atoms_do_not_matter(string method)
    {
        Scene scene = Small();
        ComplexMatrix f = scene.Dictionary.ToMatrix();
        ComplexMatrix scaled = ComplexMatrix.Create(f.Rows, f.Columns, (m, j) => Math.Pow(10, (j % 13) - 6) * f[m, j]);
        ChannelEstimate estimate = Run(method, scene, ChannelDictionary.FromMatrix(scaled));

        Naive.AssertClose(Run(method, scene, ChannelDictionary.FromMatrix(f)).Channel, estimate.Channel, 1e-6);
        Naive.AssertClose(estimate.Channel, estimate.Coefficients is [var u] ? scaled * u : estimate.Channel, 1e-6);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_user_50_db_stronger_costs_the_others_under_1_db(string method)
    {
        double ErrorOfOthers(double amplitude) => Enumerable.Range(0, 4).Sum(seed =>
        {
            Scene scene = Scene.Draw(seed, antennas: 24, pilots: 20);
            ComplexMatrix h = ComplexMatrix.Create(24, 3, (m, k) => (k == 0 ? amplitude : 1) * scene.Channel[m, k]);
            ComplexMatrix error = Run(method, Scene.Of(scene.Array, h, scene.Observation.Pilots, 10, seed)).Channel - h;
            error.Column(0).Clear();
            return error.SquaredNorm();
        });

        Assert.True(10 * Math.Log10(ErrorOfOthers(Math.Pow(10, 2.5)) / ErrorOfOthers(1)) < 1);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Silence_gives_zero_and_noise_gives_little(string method)
    {
        Scene noise = Scene.Of(Scene.Line(24), new(24, 2), Pilots.Dft(2, 6), snrDb: 0);
        foreach (double? variance in new double?[] { null, 0, 1 })
        {
            ChannelEstimate estimate = Run(
                method, noise with { Observation = new(new(24, 6), Pilots.Dft(2, 6)) { NoiseVariance = variance } });
            Assert.Equal(0, estimate.Channel.SquaredNorm());
        }

        // Orthogonal pilots of unit power despread to Y P^H / N.
        ComplexMatrix despread = 1.0 / 6 * (noise.Observation.Received[0] * Pilots.Dft(2, 6).Adjoint());
        Assert.InRange(Run(method, noise).Channel.SquaredNorm(), 0, 1.0001 * despread.SquaredNorm());
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Edge_sizes_and_zero_noise_give_sensible_answers(string method)
    {
        foreach ((int antennas, int users, int pilots) in new[] { (23, 1, 1), (17, 2, 2), (2, 1, 4), (1, 2, 4) })
        {
            Scene scene = Scene.Draw(3, antennas, users, pilots, snrDb: 20);
            Assert.InRange(scene.Nmse(Run(method, scene)), 0, antennas > 2 ? 0.1 : 1);
        }

        Scene clean = Scene.Draw(3, antennas: 24, users: 2, pilots: 8, snrDb: double.PositiveInfinity);
        Assert.InRange(clean.Nmse(Run(method, clean)), 0, 1e-2);
    }

    [Theory]
    [MemberData(nameof(MatrixMethods))]
    public void Zero_and_duplicate_atoms_at_80_db_do_no_harm(string method)
    {
        ComplexMatrix f = Small().Dictionary.ToMatrix();
        Scene scene = Scene.Of(Scene.Line(24), ComplexMatrix.Create(24, 2, (m, k) => f[m, 5 + k] - (2 * f[m, 30])),
            Pilots.Dft(2, 8), snrDb: 80);
        ComplexMatrix doubled = ComplexMatrix.Create(24, (2 * f.Columns) + 1, (m, j) =>
            j == 0 ? 0 : f[m, j % f.Columns]);

        Assert.InRange(scene.Nmse(Run(method, scene, ChannelDictionary.FromMatrix(doubled))), 0, 1e-6);
    }

    [Theory]
    [MemberData(nameof(LearningMethods))]
    public void Correlated_pilots_and_too_few_of_them_are_served(string method)
    {
        foreach (int length in new[] { 6, 2 })
        {
            Scene drawn = Scene.Draw(4, antennas: 32, paths: 1);
            Scene scene = Scene.Of(drawn.Array, drawn.Channel, new SeededRandom(1).ComplexNormal(3, length), snrDb: 10);
            Assert.True(scene.Nmse(Run(method, scene)) <= 1.05 * scene.Nmse(Run("ls", scene)));
        }
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Identical_pilots_give_a_warning(string method)
    {
        Scene drawn = Small();
        Scene scene = Scene.Of(drawn.Array, drawn.Channel, ComplexMatrix.Create(2, 4, (_, _) => 1), snrDb: 10);
        ChannelEstimate estimate = Run(method, scene);

        Assert.Contains("cannot be told apart", string.Concat(estimate.Warnings), StringComparison.Ordinal);
        Assert.InRange(scene.Nmse(estimate), 0, 2);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void The_order_of_the_antennas_and_the_phase_sign_do_not_matter(string method)
    {
        Scene scene = Small();
        PilotObservation seen = scene.Observation;
        static ComplexMatrix Shuffled(ComplexMatrix x) =>
            ComplexMatrix.Create(24, x.Columns, (m, j) => x[7 * m % 24, j]).Conjugate();
        var array = AntennaArray.FromPositions(
            [.. Enumerable.Range(0, 24).Select(m => scene.Array.Positions[7 * m % 24])], scene.Array.CarrierHz);
        var observation = new PilotObservation(Shuffled(seen.Received[0]), seen.Pilots.Conjugate())
        {
            NoiseVariance = seen.NoiseVariance,
            OppositePhaseSign = true,
        };

        Naive.AssertClose(
            Shuffled(Run(method, scene).Channel), Run(method, new(array, scene.Channel, observation)).Channel, 1e-5);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_planar_hybrid_wideband_receiver_with_coloured_noise_is_served(string method)
    {
        var random = new SeededRandom(6);
        var array = AntennaArray.UniformPlanar(6, 4, 1e10);
        double[] frequencies = [0.97e10, 1e10, 1.03e10];
        ComplexMatrix w = 0.2 * random.ComplexNormal(16, 24), p = Pilots.Dft(1, 4);
        ComplexMatrix[] h =
            [.. frequencies.Select(f => ComplexMatrix.Create(24, 1, (m, _) => array.Response(new(0.5, -0.2), f)[m]))];
        var observation = new PilotObservation(
            [.. h.Select(each => w * ((each * p) + (0.1 * random.ComplexNormal(24, 4))))], p, frequencies)
        {
            Combiner = w,
            NoiseCovariance = 0.01 * w * w.Adjoint(),
        };
        ChannelEstimate estimate = Run(method, new(array, h[0], observation), PolarDictionary.For(array));

        Assert.InRange(h.Zip(estimate.Channels, (truth, found) => (truth - found).SquaredNorm()).Sum() / 72, 0,
            method switch { "ls" => 0.7, "p-somp" => 0.15, _ => 0.03 });
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Threads_do_not_change_the_result(string method)
    {
        Scene scene = Scene.Draw(5, antennas: method == "cp-sbl" ? 96 : 24);
        Assert.Equal(Run(method, scene).Channel.AsSpan().ToArray(),
            Run(method, scene, options: new() { Threads = 3 }).Channel.AsSpan().ToArray());
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void What_scratch_memory_held_before_does_not_change_the_result(string method)
    {
        Scene scene = Scene.Draw(5, antennas: method == "cp-sbl" ? 101 : 21, users: 2, pilots: 5);
        Complex[] After(double leftover)
        {
            FillScratch((float)leftover);
            FillScratch(leftover);
            return Run(method, scene).Channel.AsSpan().ToArray();
        }

        Assert.Equal(After(0), After(double.NaN));
    }

    // Promptness is counted in steps, since a clock would measure the machine.
    [Theory]
    [MemberData(nameof(LearningMethods))]
    public void Cancelled_in_mid_run_it_takes_no_further_step(string method)
    {
        using var source = new CancellationTokenSource();
        Scene scene = Scene.Draw(2, antennas: 24, users: 4, pilots: 8);
        CancellingProgress whole = new(null), cut = new(source);
        Create(method, scene.Dictionary, new() { Progress = whole }).Estimate(scene.Observation);

        Assert.ThrowsAny<OperationCanceledException>(() =>
            Create(method, scene.Dictionary, new() { Progress = cut }).Estimate(scene.Observation, source.Token));
        Assert.InRange(whole.Reports, 2, int.MaxValue);
        Assert.Equal(1, cut.Reports);
    }

    [Fact]
    public void Least_squares_which_has_one_step_is_cancelled_before_it() =>
        Assert.ThrowsAny<OperationCanceledException>(() =>
            Create("ls", Small().Dictionary, new()).Estimate(Small().Observation, new(canceled: true)));

    private static void FillScratch<T>(T value)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var scratch = new Scratch<T>();
        scratch.Reals(1 << 20).Fill(value);
    }

    private static Scene Small() => Scene.Draw(2, antennas: 24, users: 2, pilots: 6);

    private static IChannelEstimator Create(string method, ChannelDictionary dictionary, EstimatorOptions options) =>
        MethodCatalogue.Find(method).Create(new(dictionary, options, new Dictionary<string, double>()));

    private static ChannelEstimate Run(
        string method, Scene scene, ChannelDictionary? dictionary = null, EstimatorOptions? options = null)
    {
        dictionary ??= PolarDictionary.For(scene.Array, Math.Max(Scene.MinRangeMeters, scene.Array.ApertureMeters));
        ChannelEstimate estimate = Create(method, dictionary, options ?? new()).Estimate(scene.Observation);
        Assert.All(estimate.Channels, h => Assert.True(double.IsFinite(h.SquaredNorm())));
        Assert.All(estimate.ErrorVariances, each =>
            Assert.All(each.AsSpan().ToArray(), variance => Assert.InRange(variance, 0, double.MaxValue)));
        return estimate;
    }

    private sealed class CancellingProgress(CancellationTokenSource? source) : IProgress<double>
    {
        public int Reports { get; private set; }

        public void Report(double value)
        {
            Reports++;
            source?.Cancel();
        }
    }
}
