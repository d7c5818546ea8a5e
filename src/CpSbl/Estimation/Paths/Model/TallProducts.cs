namespace CpSbl;

/// <summary>Products with few columns, for which packing a matrix costs more than it saves.</summary>
internal static class TallProducts
{
    private const int FewColumns = 16;

    /// <summary>product = matrix columns.</summary>
    public static void Multiply(SplitMatrix<double> matrix, SplitMatrix<double> columns, SplitMatrix<double> product) =>
        Gemm<double>.Multiply(matrix, Form.Plain, columns, Form.Plain, product);

    /// <summary>Adds the lower triangle of columns^H columns.</summary>
    public static void AddGram(SplitMatrix<double> columns, SplitMatrix<double> gram)
    {
        if (columns.Columns > FewColumns)
        {
            Gemm<double>.Add(1, columns, Form.Adjoint, columns, Form.Plain, gram, lowerOnly: true);
            return;
        }

        for (int j = 0; j < columns.Columns; j++)
        {
            for (int i = j; i < columns.Columns; i++)
            {
                gram[i, j] += Vectors.Dot(columns[i], columns[j]);
            }
        }
    }
}
