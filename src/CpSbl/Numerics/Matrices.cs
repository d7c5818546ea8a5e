using System.Numerics.Tensors;

namespace CpSbl.Numerics;

/// <summary>A few operations on whole matrices, and on their rows and columns.</summary>
internal static class Matrices
{
    /// <summary>The real part of the trace of a^H b.</summary>
    public static double RealDot(this ComplexMatrix a, ComplexMatrix b) =>
        TensorPrimitives.Dot<double>(a.Parts, b.Parts);

    public static double Sum(this DenseMatrix<double> matrix) => TensorPrimitives.Sum<double>(matrix.AsSpan());

    public static double Average(this DenseMatrix<double> matrix) => matrix.Sum() / matrix.AsSpan().Length;

    public static ComplexMatrix Mean(this IEnumerable<ComplexMatrix> matrices) =>
        1.0 / matrices.Count() * matrices.Aggregate((sum, term) => sum + term);

    /// <summary>Some matrices side by side.</summary>
    public static ComplexMatrix SideBySide(IEnumerable<ComplexMatrix> parts)
    {
        ComplexMatrix[] all = [.. parts];
        var joined = new ComplexMatrix(all[0].Rows, all.Sum(part => part.Columns));
        Span<Complex> rest = joined.AsSpan();
        foreach (ComplexMatrix part in all)
        {
            part.AsSpan().CopyTo(rest);
            rest = rest[part.AsSpan().Length..];
        }

        return joined;
    }

    /// <summary>A square matrix with its rows and columns in another order; itself for none.</summary>
    public static ComplexMatrix Permuted(this ComplexMatrix matrix, int[]? order) =>
        order is null ? matrix : ComplexMatrix.Create(order.Length, order.Length, (i, j) => matrix[order[i], order[j]]);

    /// <summary>The nearest Hermitian matrix, for one that rounding has disturbed.</summary>
    public static ComplexMatrix Hermitian(this ComplexMatrix matrix) => ComplexMatrix.Create(
        matrix.Rows, matrix.Rows, (i, j) => (matrix[i, j] + Complex.Conjugate(matrix[j, i])) / 2);

    /// <summary>Each row times its own factor.</summary>
    public static ComplexMatrix ScaleRows(this ComplexMatrix matrix, IReadOnlyList<Complex> factors) =>
        ComplexMatrix.Create(matrix.Rows, matrix.Columns, (i, j) => factors[i] * matrix[i, j]);

    public static ComplexMatrix RowsAt(this ComplexMatrix matrix, int[] rows) =>
        ComplexMatrix.Create(rows.Length, matrix.Columns, (i, j) => matrix[rows[i], j]);

    public static ComplexMatrix ColumnsAt(this ComplexMatrix matrix, int[] columns) =>
        ComplexMatrix.Create(matrix.Rows, columns.Length, (i, j) => matrix[i, columns[j]]);

    public static void SetRows<T>(this DenseMatrix<T> matrix, int[] rows, DenseMatrix<T> values)
        where T : struct
    {
        for (int j = 0; j < matrix.Columns; j++)
        {
            for (int i = 0; i < rows.Length; i++)
            {
                matrix[rows[i], j] = values[i, j];
            }
        }
    }

    public static void SetColumns(this ComplexMatrix matrix, int[] columns, ComplexMatrix values)
    {
        for (int j = 0; j < columns.Length; j++)
        {
            values.Column(j).CopyTo(matrix.Column(columns[j]));
        }
    }
}
