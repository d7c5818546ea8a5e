namespace CpSbl.Propagation;

/// <summary>Matrices that stand for arrays of three axes.</summary>
internal static class Reshaping
{
    /// <summary>The same entries, column after column, in a matrix of so many rows.</summary>
    public static ComplexMatrix Reshaped(this ComplexMatrix matrix, int rows)
    {
        var reshaped = new ComplexMatrix(rows, matrix.AsSpan().Length / rows);
        matrix.AsSpan().CopyTo(reshaped.AsSpan());
        return reshaped;
    }
}
