using MathNet.Numerics.LinearAlgebra;

namespace CpSbl.Tests;

public sealed class AutoPartsTests
{
    [Fact]
    public void No_point_of_the_simplex_is_lower_than_its_minimum()
    {
        var random = new SeededRandom(1);
        for (int trial = 0; trial < 20; trial++)
        {
            // The rank is below the size, as when two candidates agree.
            Matrix<double> factor = Matrix<double>.Build.Dense(5, 3, (_, _) => random.Normal());
            Matrix<double> gram = factor * factor.Transpose();
            double[] costs = [.. Enumerable.Range(0, 5).Select(_ => random.Normal())];
            double[] weights = Simplex.Minimize((i, j) => gram[i, j], costs);
            double[] slopes =
                [.. costs.Select((cost, i) => cost + (2 * weights.Select((weight, j) => weight * gram[i, j]).Sum()))];

            Assert.Equal(1, weights.Sum(), 1e-12);
            Assert.All(weights.Zip(slopes), pair =>
                Assert.True(pair.First == 0 || (pair.First > 0 && pair.Second < slopes.Min() + 1e-4)));
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(11)]
    public void The_learner_follows_its_dense_equations(int columns)
    {
        var random = new SeededRandom(2);
        ComplexMatrix atoms = 0.25 * random.ComplexNormal(16, 30), received = 3 * random.ComplexNormal(16, columns);
        var u = new SplitMatrix<double>(30, columns);
        double[] learnt = new SpectrumLearner<double>(new DenseAtoms<double>(SplitMatrix<double>.From(atoms)), 1, null)
            .Learn(SplitMatrix<double>.From(received), new(1, [(0, 1), (0, 1)]), u, default);

        Matrix<Complex> a = atoms.Dense(), z = received.Dense(), identity = Matrix<Complex>.Build.DenseIdentity(16);
        Matrix<Complex> Prior(double[] gamma) => Matrix<Complex>.Build.DenseDiagonal(30, 30, j => gamma[j]);
        Matrix<Complex> Whitener(double[] gamma) =>
            a.ConjugateTranspose() * (identity + (a * Prior(gamma) * a.ConjugateTranspose())).Inverse();
        double Power(Matrix<Complex> rows, int j) => rows.Row(j).Sum(entry => entry.SquaredMagnitude()) / columns;
        double energy = received.SquaredNorm() / columns;
        double[] first = [.. Enumerable.Range(0, 30)
            .Select(j => energy / 30 * Power(a.ConjugateTranspose() * z, j) / (1 + (energy / 16)))];
        double[] second = [.. first
            .Select((gamma, j) => gamma * Power(Whitener(first) * z, j) / (Whitener(first) * a)[j, j].Real)];

        Naive.AssertClose(second, learnt, 1e-10);
        Naive.AssertClose(Prior(second) * Whitener(second) * z, u.Dense(), 1e-10);
    }

    [Theory]
    [InlineData(32, 1, 60)]
    [InlineData(8, 6, 8)]
    public void An_atom_is_smoothed_into_the_nearby_directions_of_its_own_ring(int columns, int rows, double minRange)
    {
        var array = AntennaArray.UniformPlanar(columns, rows);
        IReadOnlyList<SourceLocation> atoms = PolarGrid.For(array, minRange / 2, false).Locations!;
        Point3[] directions = [.. atoms.Select(array.Layout.DirectionOf)];
        int centre = Enumerable.Range(0, atoms.Count).MaxBy(j => directions[j].X);
        double[] values = [.. atoms.Select((_, j) => j == centre ? 1.0 : 0)];
        new AtomNeighbours(array, atoms).Smooth(values, rows > 1 ? 4 : 1);

        Assert.Contains(atoms, atom => double.IsFinite(atom.RangeMeters));
        Assert.All(Enumerable.Range(0, atoms.Count).Where(j => directions[j].X > 0.5), j =>
        {
            Point3 apart = directions[j].Minus(directions[centre]);
            double beams = ((Math.Abs(apart.Y) * columns) + (Math.Abs(apart.Z) * rows)) / 2;
            Assert.Equal(double.IsFinite(atoms[j].RangeMeters) ? 0 : Math.Exp(-beams), values[j], 1e-9);
        });
    }

    [Fact]
    public void The_two_sides_of_a_pilot_fold_have_independent_noise_of_the_stated_variance()
    {
        var random = new SeededRandom(3);
        var noise =
            new ChannelProblem([new(0, 1, 0, 2 * random.ComplexNormal(20_000, 1), Pilots.Dft(1, 1), new(20_000))], 4);
        Fold[] folds = PilotFolds.Divide(noise, random);

        Assert.All(folds, fold =>
        {
            ComplexMatrix Unit(ChannelProblem part) => 1 / Math.Sqrt(20_000 * part.NoiseVariance) * part.Received[0];
            Assert.Equal(1, Unit(fold.Fitting).SquaredNorm(), 0.03);
            Assert.Equal(1, Unit(fold.HeldOut).SquaredNorm(), 0.03);
            Assert.Equal(0, (Unit(fold.Fitting).Adjoint() * Unit(fold.HeldOut))[0, 0].Magnitude, 0.03);
        });
        Naive.AssertClose(noise.Received[0], folds.Select(fold => fold.Fitting.Received[0]).Mean(), 1e-12);
    }

    [Fact]
    public void Output_folds_hold_out_every_output_once_and_keep_the_model()
    {
        var random = new SeededRandom(4);
        ComplexMatrix w = random.ComplexNormal(19, 30), h = random.ComplexNormal(30, 1);
        var problem = new ChannelProblem([new(0, 1, 0, w * h, Pilots.Dft(1, 1), new(30, w))], 1);
        Fold[] folds = OutputFolds.Divide(problem, random);

        static ComplexMatrix Gram(ChannelProblem part) => part.Combiner!.Adjoint() * part.Combiner!;
        Naive.AssertClose(Gram(problem), folds.Select(fold => Gram(fold.HeldOut)).Aggregate((a, b) => a + b), 1e-12);
        Assert.All(folds, fold =>
        {
            Naive.AssertClose(Gram(problem), Gram(fold.Fitting) + Gram(fold.HeldOut), 1e-12);
            Naive.AssertClose(fold.HeldOut.Combiner! * h, fold.HeldOut.Received[0], 1e-12);
        });
    }

    [Theory]
    [InlineData(45, 1)]
    [InlineData(9, 7)]
    public void Tiles_cover_every_antenna(int columns, int rows)
    {
        var array = AntennaArray.UniformPlanar(columns, rows);
        Complex[] response = array.Response(new(0.3, rows > 1 ? -0.2 : 0));
        var h = ComplexMatrix.Create(array.Count, 1, (m, _) => response[m]);
        var tiled = new Aperture(Subaperture.Cut(array, 16, double.PositiveInfinity, false), default);

        Naive.AssertClose(h, tiled.Fit(new(h, 1e-6), null, array.CarrierHz, LearningSchedule.Clustered).Channel, 1e-3);
    }
}
