using CpSbl.Numerics;

namespace CpSbl.Estimation.Auto;

/// <summary>The DFT that keeps white noise white, along either axis of a matrix.</summary>
internal static class UnitaryDft
{
    public static ComplexMatrix OfColumns(ComplexMatrix matrix, bool inverse)
    {
        var dft = ChirpZ<double>.UnitaryDft(matrix.Rows);
        var columns = SplitMatrix<double>.From(matrix);
        for (int j = 0; j < matrix.Columns; j++)
        {
            SplitSpan<double> column = inverse ? columns[j].Swapped : columns[j];
            dft.Apply(column, column);
        }

        return columns.ToMatrix();
    }
}
