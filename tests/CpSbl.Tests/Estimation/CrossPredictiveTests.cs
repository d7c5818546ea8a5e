using MathNet.Numerics.LinearAlgebra;

namespace CpSbl.Tests;

public sealed class CrossPredictiveTests
{
    private readonly SeededRandom random = new(5);

    [Theory]
    [InlineData(3, 7, 9)]
    [InlineData(4, 2, 9)]
    [InlineData(2, 3, 5)]
    public void The_exact_objective_is_the_kronecker_one_for_any_pilots_and_combiner(int users, int length, int outputs)
    {
        ComplexMatrix f = random.ComplexNormal(9, 14), p = random.ComplexNormal(users, length);
        ComplexMatrix y = random.ComplexNormal(outputs, length);
        ComplexMatrix? w = outputs == 9 ? null : random.ComplexNormal(outputs, 9);
        Func<int, int, bool> fitting = Split(outputs, length);
        var observation = new PilotObservation(y, p) { NoiseVariance = 0.3, Combiner = w };
        var probe = new GradientProbe(observation, ChannelDictionary.FromMatrix(f), fitting);
        double[] r = LogWeights(probe, 1);

        Matrix<Complex> a = p.Transpose().Dense().KroneckerProduct((w is null ? f : w * f).Dense());
        Matrix<Complex> Half(Matrix<Complex> rows, bool first) => Matrix<Complex>.Build.DenseOfRowVectors(
            rows.EnumerateRows().Where((_, i) => fitting(i % outputs, i / outputs) == first));
        Matrix<Complex> stacked = Matrix<Complex>.Build.Dense(outputs * length, 1, y.AsSpan().ToArray());
        Matrix<Complex> a1 = Half(a, true), a2 = Half(a, false);
        Matrix<Complex> sigma = ((a1.ConjugateTranspose() * a1 / 0.3)
            + Matrix<Complex>.Build.DenseDiagonal(r.Length, r.Length, j => Math.Exp(r[j]))).Inverse();
        Matrix<Complex> mu = sigma * a1.ConjugateTranspose() * Half(stacked, true) / 0.3;
        double misfit = ((a2 * mu) - Half(stacked, false)).Ours().SquaredNorm();
        double expected = misfit + (a2 * sigma * a2.ConjugateTranspose()).Trace().Real;

        Assert.Equal(1, probe.Exact(r).Objective / expected, 1e-9);
    }

    [Fact]
    public void The_gradient_matches_finite_differences_across_subcarriers()
    {
        var array = AntennaArray.UniformLinear(7);
        ComplexMatrix[] y = [random.ComplexNormal(7, 5), random.ComplexNormal(7, 5)];
        var observation = new PilotObservation(y, random.ComplexNormal(2, 5), [2.9e8, 3.2e8]) { NoiseVariance = 0.2 };
        var probe = new GradientProbe(observation, PolarDictionary.For(array, 3), Split(7, 5));
        double[] r = LogWeights(probe, 1);
        double At(int j, double step) =>
            probe.Exact([.. r.Select((value, i) => i == j ? value + step : value)]).Objective;

        Naive.AssertClose([.. r.Select((_, j) => (At(j, 1e-5) - At(j, -1e-5)) / 2e-5)], probe.Exact(r).Gradient, 1e-6);
    }

    [Theory]
    [InlineData(24, 1, 8)]
    [InlineData(80, 1, 8)]
    [InlineData(80, 1, 2)]
    [InlineData(10, 8, 4)]
    public void The_probed_gradient_has_the_exact_one_as_its_mean(int columns, int rows, int length)
    {
        var array = AntennaArray.UniformPlanar(columns, rows);
        ComplexMatrix y = random.ComplexNormal(array.Count, length);
        var observation = new PilotObservation(y, Pilots.Dft(2, length)) { NoiseVariance = 2 };
        var dictionary = PolarDictionary.For(array, array.ApertureMeters * columns / 8);
        var probe = new GradientProbe(observation, dictionary, Split(array.Count, length));
        double[] r = LogWeights(probe, 2.5);
        (double objective, double[] gradient) = probe.Exact(r);
        (double meanObjective, double[] mean) = probe.Probed<float>(r, new() { Probes = 4000, Tolerance = 1e-3 });

        Assert.Equal(1, meanObjective / objective, 0.01);
        Naive.AssertClose(gradient, mean, 0.03);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    public void The_probes_report_their_true_variance(int probes)
    {
        var array = AntennaArray.UniformLinear(40);
        var observation = new PilotObservation(random.ComplexNormal(40, 6), Pilots.Dft(2, 6)) { NoiseVariance = 2 };
        var probe = new GradientProbe(observation, PolarDictionary.For(array, 1000), Split(40, 6));
        double[] r = LogWeights(probe, 0.5), exact = probe.Exact(r).Gradient;
        double reported = 0, actual = 0;
        for (int seed = 0; seed < 100; seed++)
        {
            CrossPredictiveOptions options = new() { Probes = probes, Seed = seed, Tolerance = 1e-3 };
            double[] gradient = probe.Probed<float>(r, options).Gradient;
            actual += gradient.Zip(exact, (ours, truth) => Math.Pow(ours - truth, 2)).Sum();
            reported += probe.Errors.Sum(error => error * error);
        }

        Assert.InRange(reported / actual, 0.85, 1.2);
    }

    [Theory]
    [InlineData(-10, 8, true)]
    [InlineData(10, 8, true)]
    [InlineData(40, 8, true)]
    [InlineData(10, 2, true)]
    [InlineData(40, 2, true)]
    [InlineData(40, 2, false)]
    public void Probing_costs_next_to_no_accuracy(double snrDb, int length, bool orthogonal)
    {
        AntennaArray array = Scene.Line(72);
        ComplexMatrix pilots = orthogonal ? Pilots.Dft(2, length) : random.ComplexNormal(2, length);
        Scene[] scenes = [.. Enumerable.Range(0, 4).Select(seed =>
            Scene.Of(array, Simulation.DrawChannel(array, users: 2, paths: 3, seed), pilots, snrDb, seed))];
        double Error(bool exact) => scenes.Sum(scene =>
            scene.Nmse(new CrossPredictiveSbl(scene.Dictionary, new() { Exact = exact }).Estimate(scene.Observation)));

        Assert.InRange(10 * Math.Log10(Error(exact: false) / Error(exact: true)), -0.4, 0.4);
    }

    // A long array close to its user needs many nearly equal atoms, whose weights grow far beyond the user's power.
    [Fact]
    public void Weights_that_outgrow_single_precision_do_not_spoil_the_estimate()
    {
        var array = AntennaArray.UniformLinear(256, carrierHz: 2.4e9);
        Scene scene = Scene.Of(array, Simulation.DrawChannel(array, users: 1, paths: 2), Pilots.Dft(1, 20), snrDb: 26);
        ChannelEstimate estimate = new CrossPredictiveSbl(PolarDictionary.For(array, 20)).Estimate(scene.Observation);

        Assert.True(estimate.Converged);
        Assert.InRange(scene.Nmse(estimate) / scene.Nmse(new LeastSquares().Estimate(scene.Observation)), 0, 1.2);
    }

    [Fact]
    public void A_plain_linear_model_gives_its_sparse_vector()
    {
        ComplexMatrix a = random.ComplexNormal(60, 100);
        ComplexMatrix u = ComplexMatrix.Create(100, 1, (j, _) => j is 3 or 40 or 77 ? new Complex(2, -1) : 0);
        ComplexMatrix y = (a * u) + (0.05 * random.ComplexNormal(60, 1));
        ChannelEstimate estimate = new CrossPredictiveSbl(ChannelDictionary.FromMatrix(a))
            .Estimate(PilotObservation.OfLinearModel(y.AsSpan().ToArray(), noiseVariance: 0.0025));

        Naive.AssertClose(u, estimate.Coefficients![0], 0.03);
    }

    [Fact]
    public void Iterations_allocate_nothing()
    {
        Scene scene = Scene.Draw(1, antennas: 96);
        PolarDictionary dictionary = scene.Dictionary;
        long Bytes(int iterations)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            new CrossPredictiveSbl(dictionary, new() { Iterations = iterations }).Estimate(scene.Observation);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Bytes(60);
        Assert.InRange(Bytes(60) - Bytes(10), long.MinValue, 50 * sizeof(double));
    }

    [Fact]
    public void Splits_are_exact_halves_that_favour_no_slot()
    {
        Scene scene = Scene.Draw(1, antennas: 5, users: 1, pilots: 3);
        var split =
            new DataSplit<double>(new(new PreparedObservation(scene.Observation, null, new()).Problem, pilotEnergy: 3));
        double[] slots = new double[5];
        for (int draw = 0; draw < 2000; draw++)
        {
            split.Draw(random);
            double[] fitting = split.FittingInformation[0, 0].Re.ToArray();
            Assert.Equal(8, fitting.Sum(), 1e-9);
            slots = [.. slots.Zip(fitting, (sum, count) => sum + (count / 2000))];
        }

        Assert.All(slots, mean => Assert.Equal(1.6, mean, 0.07));
    }

    private double[] LogWeights(GradientProbe probe, double spread) =>
        [.. Enumerable.Range(0, probe.Weights).Select(_ => 1 + (spread * random.Normal()))];

    private Func<int, int, bool> Split(int rows, int columns)
    {
        int[] order = [.. Enumerable.Range(0, rows * columns).OrderBy(_ => random.NextBits())];
        return (m, n) => 2 * order[m + (rows * n)] < order.Length;
    }
}
