using MathNet.Numerics.LinearAlgebra;

namespace CpSbl.Tests;

public sealed class PosteriorTests
{
    private readonly SeededRandom random = new(9);

    [Theory]
    [InlineData(70, 1, 1.0)]
    [InlineData(64, 1, 1.05)]
    [InlineData(9, 5, 1.0)]
    public void A_beamspace_gives_the_true_powers_and_overlaps(int columns, int rows, double frequencyRatio)
    {
        var array = AntennaArray.UniformPlanar(columns, rows);
        Atoms<double> atoms = PolarGrid.For(array, array.ApertureMeters, wideband: true)
            .At<double>(frequencyRatio * array.CarrierHz);
        int[] chosen = [.. Enumerable.Range(0, atoms.Count).Where(j => j % 17 == 3)];
        double[] variances = new double[atoms.Count], powers = new double[atoms.Rows];
        double[] expected = new double[atoms.Rows];
        SplitMatrix<double> inBeams = new(atoms.Rows, chosen.Length), gram = new(chosen.Length, chosen.Length);
        for (int j = 0; j < chosen.Length; j++)
        {
            atoms.Atom(chosen[j], inBeams[j]);
            atoms.Beamspace!.ToBeams(inBeams.ColumnRange(j, 1));
            Vectors.AddRealProduct(variances[chosen[j]] = random.Uniform(), inBeams[j], inBeams[j], expected);
        }

        atoms.Beamspace!.Powers(variances, powers);
        atoms.Beamspace.Gram(chosen, gram);

        Naive.AssertClose(expected, powers, 1e-10);
        Naive.AssertClose(inBeams.Dense().ConjugateTransposeThisAndMultiply(inBeams.Dense()).LowerTriangle(),
            gram.Dense().LowerTriangle(), 1e-10);
    }

    [Fact]
    [Trait("Category", "Kernels")]
    public void Blocks_are_inverted_each_on_its_own()
    {
        Matrix<Complex>[] roots = [.. Enumerable.Range(0, 21).Select(_ => random.ComplexNormal(4, 2).Dense())];
        BlockDiagonal<double> blocks = new(21, 4), inverses = new(21, 4);
        Matrix<Complex>[] squares = [.. roots.Select(root => root * root.ConjugateTranspose())];
        SplitMatrix<double>.Of(21, 16, (m, i) => squares[m][i % 4, i / 4]).CopyTo(blocks.Entries);
        blocks.InvertShifted([1, 2, 3, 4], [5, 6, 7, 8], inverses);

        Matrix<Complex> shift = Matrix<Complex>.Build.DenseDiagonal(4, 4, k => k + 1);
        Matrix<Complex> scale = Matrix<Complex>.Build.DenseDiagonal(4, 4, k => k + 5);
        for (int m = 0; m < 21; m++)
        {
            Matrix<Complex> found = Matrix<Complex>.Build.Dense(4, 4, (k, l) => inverses[k, l][m]);
            Naive.AssertClose(scale * (squares[m] + shift).Inverse(), found, 1e-12);
        }
    }

    [Theory]
    [InlineData(1.0, 1, 1)]
    [InlineData(0.95, 4, 12)]
    [InlineData(0.2, 40, 40)]
    public void A_preconditioner_is_rebuilt_as_often_as_its_variances_drift(double factor, int least, int most)
    {
        var counted = new CountedInverse();
        var lazy = new LazyPriorInverse<double>(counted, count: 3);
        var atoms = new DenseAtoms<double>(new(2, 3));
        for (int step = 0; step < 40; step++)
        {
            lazy.Update(atoms, [.. Enumerable.Repeat(1e40 * Math.Pow(factor, step), 3)]);
            for (int solverStep = 0; solverStep < 10; solverStep++)
            {
                lazy.Apply(default);
            }
        }

        Assert.InRange(counted.Updates, least, most);
    }

    // A factorisation of 40,000 rows would be refused for its memory.
    [Theory]
    [InlineData("cp-sbl")]
    [InlineData("e-sbl")]
    public void A_tall_linear_model_gets_the_ridge_solution_of_its_weights(string method)
    {
        ComplexMatrix a = random.ComplexNormal(40_000, 5);
        ComplexMatrix y = (a * random.ComplexNormal(5, 1)) + (30 * random.ComplexNormal(a.Rows, 1));
        var settings = new Dictionary<string, double> { ["iterations"] = 3 };
        ChannelEstimate estimate = MethodCatalogue.Find(method)
            .Create(new(ChannelDictionary.FromMatrix(a), new(), settings))
            .Estimate(PilotObservation.OfLinearModel(y.AsSpan().ToArray(), noiseVariance: 900));
        Matrix<Complex> gram = (a.Adjoint() * a).Dense();
        Matrix<Complex> ridge = Matrix<Complex>.Build.DenseDiagonal(5, 5, j => 900 / estimate.Weights![j, 0]);
        ComplexMatrix u = (gram + ridge).Solve((a.Adjoint() * y).Dense()).Ours();
        double variance = 900 * (gram + ridge).Solve(gram).Trace().Real / a.Rows;

        Naive.AssertClose(u, estimate.Coefficients![0], 0.01);
        Naive.AssertClose(a * u, estimate.Channel, 0.01);
        Assert.InRange(estimate.ErrorVariances[0][a.Rows - 1, 0] / variance, 0.5, 2);
    }

    [Theory]
    [InlineData("auto")]
    [InlineData("p-somp")]
    public void A_tall_linear_model_gives_its_sparse_vector(string method)
    {
        ComplexMatrix a = random.ComplexNormal(40_000, 12), u = ComplexMatrix.Create(12, 1, (j, _) => j % 5 / 4);
        ComplexMatrix y = (a * u) + random.ComplexNormal(a.Rows, 1);
        ChannelEstimate estimate = MethodCatalogue.Find(method)
            .Create(new(ChannelDictionary.FromMatrix(a), new(), new Dictionary<string, double>()))
            .Estimate(PilotObservation.OfLinearModel(y.AsSpan().ToArray(), noiseVariance: 1));

        Naive.AssertClose(u, estimate.Coefficients![0], 0.02);
        Naive.AssertClose(a * u, estimate.Channel, 0.02);
    }

    // Only arrays above 1024 antennas never fall back on a dense inverse.
    [Theory]
    [InlineData(1120, 1, 30)]
    [InlineData(36, 30, 10)]
    public void Large_arrays_converge_without_a_dense_inverse(int columns, int rows, double snrDb)
    {
        var array = AntennaArray.UniformPlanar(columns, rows, rows == 1 ? Scene.Line(columns).CarrierHz : 30e9);
        Scene scene = Scene.Of(array, Simulation.DrawChannel(array, 1, 4), Pilots.Dft(1, 4), snrDb);
        ChannelEstimate estimate = new CrossPredictiveSbl(scene.Dictionary, new() { Iterations = 20 })
            .Estimate(scene.Observation);

        Assert.True(estimate.Converged);
        Assert.True(scene.Nmse(estimate) < scene.Nmse(new LeastSquares().Estimate(scene.Observation)));
    }

    private sealed class CountedInverse : IPriorInverse<double>
    {
        public int Updates { get; private set; }

        public double MeanDiagonal => 1;

        public int FactorisedRows => 100;

        public void Update(Atoms<double> current, Span<double> variances) => Updates++;

        public void Apply(SplitMatrix<double> x)
        {
        }
    }
}
