using MathNet.Numerics.LinearAlgebra;

namespace CpSbl.Tests;

/// <summary>Bridges to MathNet, whose dense algebra is the tests' independent truth.</summary>
internal static class Naive
{
    public static Matrix<Complex> Dense(this ComplexMatrix matrix) =>
        Matrix<Complex>.Build.Dense(matrix.Rows, matrix.Columns, (i, j) => matrix[i, j]);

    public static Matrix<Complex> Dense<T>(this SplitMatrix<T> matrix)
        where T : unmanaged, IFloatingPointIeee754<T> => matrix.ToMatrix().Dense();

    public static ComplexMatrix Ours(this Matrix<Complex> matrix) =>
        ComplexMatrix.Create(matrix.RowCount, matrix.ColumnCount, (i, j) => matrix[i, j]);

    /// <summary>A copy inside a frame of NaN, which shows any read or write past its edges.</summary>
    public static SplitMatrix<T> Framed<T>(this Matrix<Complex> matrix)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var frame = SplitMatrix<T>.From(
            ComplexMatrix.Create(matrix.RowCount + 20, matrix.ColumnCount + 2, (_, _) => Complex.NaN));
        SplitMatrix<T> inside = frame.Block(3, 1, matrix.RowCount, matrix.ColumnCount);
        SplitMatrix<T>.From(matrix.Ours()).CopyTo(inside);
        return inside;
    }

    public static void AssertClose(Matrix<Complex> expected, Matrix<Complex> actual, double tolerance)
    {
        double error = Math.Sqrt((expected - actual).Ours().SquaredNorm() / expected.Ours().SquaredNorm());
        Assert.True(error <= tolerance, $"The relative error is {error}, above {tolerance}.");
    }

    public static void AssertClose(ComplexMatrix expected, ComplexMatrix actual, double tolerance) =>
        AssertClose(expected.Dense(), actual.Dense(), tolerance);

    public static void AssertClose(double[] expected, double[] actual, double tolerance) =>
        AssertClose(Column(expected), Column(actual), tolerance);

    public static double Tolerance<T>() => typeof(T) == typeof(float) ? 3e-5 : 1e-12;

    private static ComplexMatrix Column(double[] values) => ComplexMatrix.Create(values.Length, 1, (i, _) => values[i]);
}
