using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace CpSbl.Numerics;

/// <summary>
/// The heart of <see cref="Gemm{T}"/>: a tile of C, summed in registers from a packed panel of A and four or five
/// columns of B. Five keep two multiply-add units busy even when the tile is one register tall.
/// </summary>
[SkipLocalsInit]
internal readonly unsafe ref struct GemmTile<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public const int MostColumns = 5;

    // All of these lie in pinned memory; plain pointers may step past its end, which references may not.
    private readonly T* bRe;
    private readonly T* bIm;
    private readonly nint depthStep;
    private readonly nint columnStep;
    private readonly int depth;
    private readonly int columns;
    private readonly T realFactor;
    private readonly T imaginaryFactor;

    /// <param name="b">This tile's part of B, as it is stored.</param>
    /// <param name="transposed">Whether it enters transposed.</param>
    /// <param name="realFactor">Multiplies the real parts of the sums.</param>
    /// <param name="imaginaryFactor">Multiplies their imaginary parts.</param>
    [MethodImpl(Jit.Inline)]
    public GemmTile(SplitMatrix<T> b, bool transposed, T realFactor, T imaginaryFactor)
    {
        bRe = (T*)Unsafe.AsPointer(ref b.Re);
        bIm = (T*)Unsafe.AsPointer(ref b.Im);
        (depthStep, columnStep) = transposed ? (b.Stride, 1) : (1, b.Stride);
        (depth, columns) = transposed ? (b.Columns, b.Rows) : (b.Rows, b.Columns);
        (this.realFactor, this.imaginaryFactor) = (realFactor, imaginaryFactor);
    }

    /// <summary>The sums of a tile take ten registers for each one of its height, and its operands four more.</summary>
    public static int Rows
    {
        [MethodImpl(Jit.Inline)]
        get => Lanes<T>.Registers / 16 * Lanes<T>.Count;
    }

    private static bool IsTall
    {
        [MethodImpl(Jit.Inline)]
        get => Lanes<T>.Registers > 16;
    }

    /// <summary>The width of the next tile: five, but for what fours divide without waste.</summary>
    public static int ColumnsOf(int left) => left < 20 && left % 4 == 0 ? 4 : Math.Min(MostColumns, left);

    /// <summary>Adds the product to <see cref="Rows"/> rows of C, from <paramref name="row"/> on.</summary>
    [MethodImpl(Jit.Inline)]
    public void AddTo(SplitMatrix<T> c, int row, ref T panel)
    {
        T* a = (T*)Unsafe.AsPointer(ref panel);
        T* re = (T*)Unsafe.AsPointer(ref c.Re) + row, im = (T*)Unsafe.AsPointer(ref c.Im) + row;
        if (columns == MostColumns)
        {
            Add<Five>(a, re, im, c.Stride);
        }
        else
        {
            Add<UpToFour>(a, re, im, c.Stride);
        }
    }

    [MethodImpl(Jit.Inline)]
    private static void Step(
        in ComplexLanes<T> upper, in ComplexLanes<T> lower, T* re, T* im,
        ref ComplexLanes<T> upperSum, ref ComplexLanes<T> lowerSum)
    {
        var b = ComplexLanes<T>.Broadcast(ref *re, ref *im, 0);
        Lanes<T>.AddProduct(upper, b, ref upperSum);
        if (IsTall)
        {
            Lanes<T>.AddProduct(lower, b, ref lowerSum);
        }
    }

    [MethodImpl(Jit.Inline)]
    private static void AddScaled(in Lanes<T> upper, in Lanes<T> lower, T factor, T* c)
    {
        Lanes<T>.Load(ref *c, 0).Plus(factor, upper).Store(ref *c, 0);
        if (IsTall)
        {
            Lanes<T>.Load(ref *c, Lanes<T>.Count).Plus(factor, lower).Store(ref *c, Lanes<T>.Count);
        }
    }

    [MethodImpl(Jit.Kernel)]
    private void Add<TWidth>(T* a, T* cRe, T* cIm, nint stride)
        where TWidth : struct
    {
        // A large C lies far from the processor, and the sums leave time to fetch this part of it.
        for (nint j = 0; Sse.IsSupported && j < columns; j++)
        {
            Sse.Prefetch0(cRe + (j * stride));
            Sse.Prefetch0(cIm + (j * stride));
            Sse.Prefetch0(cRe + (j * stride) + Rows - 1);
            Sse.Prefetch0(cIm + (j * stride) + Rows - 1);
        }

        // A narrow tile repeats its last column and drops the copies.
        nint last = (columns - 1) * columnStep, step = depthStep;
        nint at1 = Math.Min(columnStep, last), at2 = Math.Min(2 * columnStep, last);
        nint at3 = Math.Min(3 * columnStep, last);
        ComplexLanes<T> upper0 = default, upper1 = default, upper2 = default, upper3 = default, upper4 = default;
        ComplexLanes<T> lower0 = default, lower1 = default, lower2 = default, lower3 = default, lower4 = default;
        T* re = bRe, im = bIm;
        for (int left = depth; left > 0; left--, a += 2 * Rows, re += step, im += step)
        {
            var upper = ComplexLanes<T>.Load(ref *a, ref a[Rows], 0);
            var lower = ComplexLanes<T>.Load(ref *a, ref a[Rows], Rows - Lanes<T>.Count);
            Step(upper, lower, re, im, ref upper0, ref lower0);
            Step(upper, lower, re + at1, im + at1, ref upper1, ref lower1);
            Step(upper, lower, re + at2, im + at2, ref upper2, ref lower2);
            Step(upper, lower, re + at3, im + at3, ref upper3, ref lower3);
            if (typeof(TWidth) == typeof(Five))
            {
                Step(upper, lower, re + last, im + last, ref upper4, ref lower4);
            }
        }

        AddColumn(0, upper0, lower0, cRe, cIm, stride);
        AddColumn(1, upper1, lower1, cRe, cIm, stride);
        AddColumn(2, upper2, lower2, cRe, cIm, stride);
        AddColumn(3, upper3, lower3, cRe, cIm, stride);
        if (typeof(TWidth) == typeof(Five))
        {
            AddColumn(4, upper4, lower4, cRe, cIm, stride);
        }
    }

    [MethodImpl(Jit.Inline)]
    private void AddColumn(int column, in ComplexLanes<T> upper, in ComplexLanes<T> lower, T* cRe, T* cIm, nint stride)
    {
        if (column < columns)
        {
            AddScaled(upper.Re, lower.Re, realFactor, cRe + (column * stride));
            AddScaled(upper.Im, lower.Im, imaginaryFactor, cIm + (column * stride));
        }
    }

    // Each width is compiled apart.
    private struct Five;

    private struct UpToFour;
}
