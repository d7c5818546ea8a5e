using System.Numerics.Tensors;

namespace CpSbl;

/// <summary>The few operations on whole matrices, and on their rows and columns, that weighing needs.</summary>
internal static class Matrices
{
    /// <summary>The real part of the trace of a^H b.</summary>
    public static double RealDot(this ComplexMatrix a, ComplexMatrix b) =>
        TensorPrimitives.Dot<double>(a.Parts, b.Parts);

    public static ComplexMatrix Mean(this IEnumerable<ComplexMatrix> matrices) =>
        1.0 / matrices.Count() * matrices.Aggregate((sum, term) => sum + term);

    public static ComplexMatrix RowsAt(this ComplexMatrix matrix, int[] rows) =>
        ComplexMatrix.Create(rows.Length, matrix.Columns, (i, j) => matrix[rows[i], j]);

    public static ComplexMatrix ColumnsAt(this ComplexMatrix matrix, int[] columns) =>
        ComplexMatrix.Create(matrix.Rows, columns.Length, (i, j) => matrix[i, columns[j]]);

    public static void SetRows(this ComplexMatrix matrix, int[] rows, ComplexMatrix values)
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
