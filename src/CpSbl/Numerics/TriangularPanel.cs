using System.Runtime.CompilerServices;

namespace CpSbl.Numerics;

/// <summary>
/// The unblocked heart of <see cref="Cholesky{T}"/>, for a strip of rows two registers tall at a time:
/// x[i, j] = (x[i, j] - sum over p &lt; j of x[i, p] conj(L[j, p])) / L[j, j]. With x = L this is the factorisation.
/// </summary>
[SkipLocalsInit]
internal static class TriangularPanel<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>Factorises a tall panel's top square and divides the rows below. False if a pivot was raised.</summary>
    public static bool Factor(SplitMatrix<T> panel, T pivotFloor)
    {
        bool definite = true;
        for (int top = 0; top < panel.Rows; top += 2 * Lanes<T>.Count)
        {
            int end = Math.Min(panel.Columns, top + (2 * Lanes<T>.Count));
            definite &= Strip(panel, panel, top, first: 0, end, firstPivot: top, pivotFloor);
        }

        return definite;
    }

    /// <summary>x = x L^-H. Below its first <paramref name="fullRows"/> rows, x is upper triangular.</summary>
    public static void DivideByAdjoint(SplitMatrix<T> lower, SplitMatrix<T> x, int fullRows)
    {
        for (int top = 0; top < x.Rows; top += 2 * Lanes<T>.Count)
        {
            Strip(lower, x, top, Math.Max(0, top - fullRows), x.Columns, x.Columns, T.Zero);
        }
    }

    // Columns first .. end - 1 of one strip; those from firstPivot on hold a diagonal entry of L that is still to find.
    [MethodImpl(Jit.Kernel)]
    private static bool Strip(
        SplitMatrix<T> lower, SplitMatrix<T> x, int top, int first, int end, int firstPivot, T pivotFloor)
    {
        using var scratch = new Scratch<T>();
        int width = Lanes<T>.Count, height = Math.Min(2 * width, x.Rows - top);
        ref T done = ref scratch.Reals(4 * width * (end + 1))[0], lowerRe = ref lower.Re, lowerIm = ref lower.Im;
        ref T re = ref x.Re, im = ref x.Im;
        bool definite = true;
        for (nint j = first, stride = lower.Stride, at = top + (first * x.Stride); j < end; j++, at += x.Stride)
        {
            // A short strip reads its first register twice, and never past the matrix's padding.
            var upper = ComplexLanes<T>.Load(ref re, ref im, at);
            var below = ComplexLanes<T>.Load(ref re, ref im, height > width ? at + width : at);
            ref T column = ref Unsafe.Add(ref done, 4 * width * first);
            for (nint entry = j + (first * stride), last = j + (j * stride); entry < last; entry += stride)
            {
                var factor = ComplexLanes<T>.Broadcast(ref lowerRe, ref lowerIm, entry);
                ref T imaginary = ref Unsafe.Add(ref column, 2 * width);
                upper -= ComplexLanes<T>.Load(ref column, ref imaginary, 0).TimesConjugate(factor);
                below -= ComplexLanes<T>.Load(ref column, ref imaginary, width).TimesConjugate(factor);
                column = ref Unsafe.Add(ref column, 4 * width);
            }

            T diagonal = Unsafe.Add(ref lowerRe, j + (j * stride));
            if (j >= firstPivot)
            {
                upper.Re.Store(ref column, 0);
                below.Re.Store(ref column, width);
                T pivot = Unsafe.Add(ref column, j - top);
                definite &= pivot > pivotFloor;
                diagonal = T.Sqrt(pivot > pivotFloor ? pivot : pivotFloor);
            }

            Lanes<T> reciprocal = T.One / diagonal;
            (upper, below) = (upper * reciprocal, below * reciprocal);
            ref T columnIm = ref Unsafe.Add(ref column, 2 * width);
            upper.Store(ref column, ref columnIm, 0);
            below.Store(ref column, ref columnIm, width);
            nint i = 0;
            for (; i <= height - width; i += width)
            {
                ComplexLanes<T>.Load(ref column, ref columnIm, i).Store(ref re, ref im, at + i);
            }

            for (; i < height; i++)
            {
                Unsafe.Add(ref re, at + i) = Unsafe.Add(ref column, i);
                Unsafe.Add(ref im, at + i) = Unsafe.Add(ref columnIm, i);
            }

            if (j >= firstPivot)
            {
                Unsafe.Add(ref lowerRe, j + (j * stride)) = diagonal;
                Unsafe.Add(ref lowerIm, j + (j * stride)) = T.Zero;
            }
        }

        return definite;
    }
}
