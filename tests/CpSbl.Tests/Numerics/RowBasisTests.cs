namespace CpSbl.Tests;

public sealed class RowBasisTests
{
    [Theory]
    [InlineData(3, 8, 3)]
    [InlineData(8, 3, 3)]
    [InlineData(20, 30, 7)]
    public void The_pseudo_inverse_matches_the_svd(int rows, int columns, int rank)
    {
        var random = new SeededRandom(2);
        ComplexMatrix matrix = random.ComplexNormal(rows, rank) * random.ComplexNormal(rank, columns);
        var basis = new RowBasis(matrix);

        Assert.Equal(rank, basis.Rank);
        Naive.AssertClose(matrix.Dense().PseudoInverse(), basis.PseudoInverse().Dense(), 1e-9);
    }
}
