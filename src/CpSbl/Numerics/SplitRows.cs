namespace CpSbl.Numerics;

/// <summary>Gathers and scatters the rows of the kernels' matrices.</summary>
internal static class SplitRows
{
    public static SplitMatrix<T> RowsAt<T>(this SplitMatrix<T> matrix, int[] rows, Scratch<T> scratch)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        SplitMatrix<T> gathered = scratch.Matrix(rows.Length, matrix.Columns);
        for (int j = 0; j < matrix.Columns; j++)
        {
            SplitSpan<T> from = matrix[j], to = gathered[j];
            for (int i = 0; i < rows.Length; i++)
            {
                (to.Re[i], to.Im[i]) = (from.Re[rows[i]], from.Im[rows[i]]);
            }
        }

        return gathered;
    }

    public static void SetRows<T>(this SplitMatrix<T> matrix, int[] rows, SplitMatrix<T> values)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        for (int j = 0; j < matrix.Columns; j++)
        {
            SplitSpan<T> from = values[j], to = matrix[j];
            for (int i = 0; i < rows.Length; i++)
            {
                (to.Re[rows[i]], to.Im[rows[i]]) = (from.Re[i], from.Im[i]);
            }
        }
    }
}
