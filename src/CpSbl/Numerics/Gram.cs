using System.Runtime.CompilerServices;

namespace CpSbl.Numerics;

/// <summary>Inner products between the columns of a tall matrix.</summary>
internal static class Gram
{
    // Below this, packing the columns for a matrix product costs more than it saves.
    private const int ManyColumns = 96;

    /// <summary>Adds the lower triangle of columns^H columns. Entries above the diagonal become arbitrary.</summary>
    [MethodImpl(Jit.Kernel)]
    public static void Add(SplitMatrix<double> columns, SplitMatrix<double> gram)
    {
        int count = columns.Columns, whole = columns.Rows & -Lanes<double>.Count;
        int paired = count > ManyColumns ? 0 : whole;
        if (paired < columns.Rows)
        {
            SplitMatrix<double> rest = columns.Block(paired, 0, columns.Rows - paired, count);
            Gemm<double>.Add(1, rest, Form.Adjoint, rest, Form.Plain, gram, lowerOnly: true);
        }

        for (int j = 0; j < count && paired > 0; j += 2)
        {
            for (int i = j; i < count; i += 2)
            {
                AddPairs(columns, paired, i, j, gram);
            }
        }
    }

    // Columns i and i + 1 against j and j + 1, over whole registers. A last, odd column is paired with itself.
    [MethodImpl(Jit.Kernel)]
    private static void AddPairs(SplitMatrix<double> columns, nint rows, int i, int j, SplitMatrix<double> gram)
    {
        int last = columns.Columns - 1, nextI = Math.Min(i + 1, last), nextJ = Math.Min(j + 1, last);
        nint stride = columns.Stride;
        nint atI = i * stride, atNextI = nextI * stride, atJ = j * stride, atNextJ = nextJ * stride;
        ref double re = ref columns.Re, im = ref columns.Im;
        ComplexLanes<double> upperLeft = default, lowerLeft = default, upperRight = default, lowerRight = default;
        for (nint m = 0; m < rows; m += Lanes<double>.Count)
        {
            ComplexLanes<double> upper = ComplexLanes<double>.Load(ref re, ref im, atI + m);
            ComplexLanes<double> lower = ComplexLanes<double>.Load(ref re, ref im, atNextI + m);
            ComplexLanes<double> left = ComplexLanes<double>.Load(ref re, ref im, atJ + m);
            ComplexLanes<double> right = ComplexLanes<double>.Load(ref re, ref im, atNextJ + m);
            upperLeft = upperLeft.PlusConjugate(upper, left);
            lowerLeft = lowerLeft.PlusConjugate(lower, left);
            upperRight = upperRight.PlusConjugate(upper, right);
            lowerRight = lowerRight.PlusConjugate(lower, right);
        }

        Store([upperLeft.Sum(), lowerLeft.Sum(), upperRight.Sum(), lowerRight.Sum()], i, j, gram);
    }

    [MethodImpl(Jit.Kernel)]
    private static void Store(ReadOnlySpan<Complex> sums, int row, int column, SplitMatrix<double> gram)
    {
        for (int j = column; j < Math.Min(column + 2, gram.Columns); j++)
        {
            for (int i = row; i < Math.Min(row + 2, gram.Rows); i++)
            {
                gram[i, j] += sums[i - row + (2 * (j - column))];
            }
        }
    }
}
