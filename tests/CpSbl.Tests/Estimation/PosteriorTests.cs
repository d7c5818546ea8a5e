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
        SplitMatrix<double>.From(ComplexMatrix.Create(21, 16, (m, i) =>
            (roots[m] * roots[m].ConjugateTranspose())[i % 4, i / 4])).CopyTo(blocks.Entries);
        blocks.InvertShifted([1, 2, 3, 4], [5, 6, 7, 8], inverses);

        for (int m = 0; m < 21; m++)
        {
            Naive.AssertClose(
                Matrix<Complex>.Build.DenseDiagonal(4, 4, k => k + 5)
                    * ((roots[m] * roots[m].ConjugateTranspose()) + Matrix<Complex>.Build.DenseDiagonal(4, 4, k =>
                        k + 1)).Inverse(),
                Matrix<Complex>.Build.Dense(4, 4, (k, l) => inverses[k, l][m]),
                1e-12);
        }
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
}
