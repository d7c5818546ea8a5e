using System.Runtime.CompilerServices;

namespace CpSbl.Numerics;

/// <summary>Matrix times vector. Each entry of the matrix is used once, so packing it would not pay.</summary>
[SkipLocalsInit]
internal static class Gemv<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>y = A x, or y = A^H x.</summary>
    public static void Multiply(SplitMatrix<T> a, Form form, SplitSpan<T> x, SplitSpan<T> y)
    {
        y.Clear();
        Add(1, a, form, x, y);
    }

    /// <summary>y += factor A x, or y += factor A^H x.</summary>
    public static void Add(double factor, SplitMatrix<T> a, Form form, SplitSpan<T> x, SplitSpan<T> y)
    {
        if (form == Form.Plain && (a.Rows, a.Columns) == (y.Length, x.Length))
        {
            AddColumns(factor, a, x, y);
        }
        else if (form == Form.Adjoint && (a.Rows, a.Columns) == (x.Length, y.Length))
        {
            AddDots(factor, a, x, y);
        }
        else
        {
            throw new ArgumentException("The shapes of the product disagree.");
        }
    }

    [MethodImpl(Jit.Kernel)]
    private static void AddColumns(double factor, SplitMatrix<T> a, SplitSpan<T> x, SplitSpan<T> y)
    {
        int j = 0, whole = a.Rows & -Lanes<T>.Count;
        Lanes<T> scale = T.CreateTruncating(factor);
        ref T re = ref a.Re, im = ref a.Im;
        for (nint stride = a.Stride; j <= a.Columns - 4; j += 4)
        {
            ComplexLanes<T> x0 = x.Broadcast(j) * scale, x1 = x.Broadcast(j + 1) * scale;
            ComplexLanes<T> x2 = x.Broadcast(j + 2) * scale, x3 = x.Broadcast(j + 3) * scale;
            for (nint i = 0, at = j * stride; i < whole; i += Lanes<T>.Count, at += Lanes<T>.Count)
            {
                ComplexLanes<T> first = y.LoadWhole(i)
                    .Plus(ComplexLanes<T>.Load(ref re, ref im, at), x0)
                    .Plus(ComplexLanes<T>.Load(ref re, ref im, at + stride), x1);
                ComplexLanes<T> second = (ComplexLanes<T>.Load(ref re, ref im, at + (2 * stride)) * x2)
                    .Plus(ComplexLanes<T>.Load(ref re, ref im, at + (3 * stride)), x3);
                y.StoreWhole(i, first + second);
            }
        }

        if (whole < a.Rows)
        {
            AddLastRows(factor, a.Block(whole, 0, a.Rows - whole, j), x, y.Slice(whole, a.Rows - whole));
        }

        for (; j < a.Columns; j++)
        {
            Vectors.AddScaled(factor * x[j], a[j], y);
        }
    }

    // Less than one register of rows; the lanes past them read padding and are dropped.
    [MethodImpl(Jit.Kernel)]
    private static void AddLastRows(double factor, SplitMatrix<T> a, SplitSpan<T> x, SplitSpan<T> y)
    {
        ComplexLanes<T> sum = default;
        for (int j = 0; j < a.Columns; j++)
        {
            sum += ComplexLanes<T>.Load(ref a.Re, ref a.Im, j * a.Stride) * x.Broadcast(j);
        }

        y.Store(0, y.Load(0) + (sum * T.CreateTruncating(factor)));
    }

    [MethodImpl(Jit.Kernel)]
    private static void AddDots(double factor, SplitMatrix<T> a, SplitSpan<T> x, SplitSpan<T> y)
    {
        int j = 0, whole = a.Rows & -Lanes<T>.Count;
        T scale = T.CreateTruncating(factor);
        ref T re = ref a.Re, im = ref a.Im;
        for (nint stride = a.Stride; j <= a.Columns - 4; j += 4)
        {
            ComplexLanes<T> sum0 = default, sum1 = default, sum2 = default, sum3 = default;
            for (nint i = 0, at = j * stride; i < whole; i += Lanes<T>.Count, at += Lanes<T>.Count)
            {
                ComplexLanes<T> part = x.LoadWhole(i);
                sum0 = sum0.PlusConjugate(ComplexLanes<T>.Load(ref re, ref im, at), part);
                sum1 = sum1.PlusConjugate(ComplexLanes<T>.Load(ref re, ref im, at + stride), part);
                sum2 = sum2.PlusConjugate(ComplexLanes<T>.Load(ref re, ref im, at + (2 * stride)), part);
                sum3 = sum3.PlusConjugate(ComplexLanes<T>.Load(ref re, ref im, at + (3 * stride)), part);
            }

            Accumulate(sum0, scale, y, j);
            Accumulate(sum1, scale, y, j + 1);
            Accumulate(sum2, scale, y, j + 2);
            Accumulate(sum3, scale, y, j + 3);
        }

        for (int column = whole < a.Rows ? 0 : j; column < a.Columns; column++)
        {
            int first = column < j ? whole : 0;
            y[column] += factor * Vectors.Dot(a[column].Slice(first, a.Rows - first), x.Slice(first, a.Rows - first));
        }
    }

    [MethodImpl(Jit.Inline)]
    private static void Accumulate(ComplexLanes<T> sum, T scale, SplitSpan<T> y, int index)
    {
        y.Re[index] += scale * sum.Re.Sum();
        y.Im[index] += scale * sum.Im.Sum();
    }
}
