namespace CpSbl.Tests;

public sealed class EigenTests
{
    [Theory]
    [InlineData(20, 6, false)]
    [InlineData(3, 7, false)]
    [InlineData(9, 5, true)]
    [InlineData(4, 1, false)]
    public void The_vectors_are_unitary_and_give_the_singular_values(int rows, int columns, bool real)
    {
        ComplexMatrix drawn = new SeededRandom(5).ComplexNormal(rows, columns);
        ComplexMatrix z = real ? drawn + drawn.Conjugate() : drawn;
        double[] singular = [.. z.Dense().Svd().S.Select(value => value.Real)];

        foreach (Eigen eigen in new[] { Eigen.OfGram(SplitMatrix<double>.From(z)), Eigen.OfWideGram(z) })
        {
            Naive.AssertClose(
                ComplexMatrix.Identity(eigen.Values.Length), eigen.Vectors.Adjoint() * eigen.Vectors, 1e-10);
            Naive.AssertClose(singular, [.. (z * eigen.Vectors).Dense().ColumnNorms(2).Take(rows)], 1e-10);
            Naive.AssertClose(singular, [.. eigen.Values.Take(rows).Select(Math.Sqrt)], 1e-10);
        }
    }
}
