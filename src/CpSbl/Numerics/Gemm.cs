using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace CpSbl;

/// <summary>Blocked complex matrix products: A is packed into panels, and B is broadcast from where it lies.</summary>
[SkipLocalsInit]
internal static class Gemm<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int TileColumns = 4;
    private const int BlockDepth = 192;
    private const int BlockRows = 96;

    // Up to this depth, a tile's sums take less time than adding them to C.
    private const int ThinDepth = 6;

    // AVX-512 has the 32 registers that a tile two registers tall needs.
    private static int TileRows
    {
        [MethodImpl(Jit.Inline)]
        get => Vector512.IsHardwareAccelerated ? 2 * Lanes<T>.Count : Lanes<T>.Count;
    }

    /// <summary>c = a b.</summary>
    public static void Multiply(SplitMatrix<T> a, Form formOfA, SplitMatrix<T> b, Form formOfB, SplitMatrix<T> c)
    {
        c.Clear();
        Add(1, a, formOfA, b, formOfB, c);
    }

    /// <summary>c += factor a b. With <paramref name="lowerOnly"/>, the upper triangle becomes arbitrary.</summary>
    [MethodImpl(Jit.Kernel)]
    public static void Add(
        double factor, SplitMatrix<T> a, Form formOfA, SplitMatrix<T> b, Form formOfB, SplitMatrix<T> c,
        bool lowerOnly = false)
    {
        bool flipA = (formOfA & Form.Transposed) != 0, flipB = (formOfB & Form.Transposed) != 0;
        (int rows, int depth) = flipA ? (a.Columns, a.Rows) : (a.Rows, a.Columns);
        if (rows != c.Rows || (depth, c.Columns) != (flipB ? (b.Columns, b.Rows) : (b.Rows, b.Columns)))
        {
            throw new ArgumentException("The shapes of the product disagree.");
        }

        if (c.Columns <= 2 && formOfB == Form.Plain && formOfA is Form.Plain or Form.Adjoint)
        {
            for (int j = 0; j < c.Columns; j++)
            {
                Gemv<T>.Add(factor, a, formOfA, b[j], c[j]);
            }

            return;
        }

        if (depth <= ThinDepth && formOfA == Form.Plain && !lowerOnly && rows % Lanes<T>.Count == 0)
        {
            AddThin(factor, a, b, formOfB, c);
            return;
        }

        // A conj(B) = conj(conj(A) B), so the tile itself never conjugates.
        T sign = (formOfB & Form.Conjugated) != 0 ? -T.One : T.One;
        T signOfA = (formOfA & Form.Conjugated) != 0 ? -sign : sign;
        T scale = T.CreateTruncating(factor);
        (int depthStep, int columnStep) = flipB ? (b.Stride, 1) : (1, b.Stride);

        using var scratch = new Scratch<T>();
        Span<T> panels = scratch.Reals(2 * BlockRows * BlockDepth);
        int evenDepth = depth == 0 ? 1 : (int)Math.Ceiling(depth / Math.Ceiling((double)depth / BlockDepth));
        for (int p = 0; p < depth; p += evenDepth)
        {
            int count = Math.Min(evenDepth, depth - p);
            for (int top = 0; top < rows; top += BlockRows)
            {
                int height = Math.Min(BlockRows, rows - top);
                Pack(flipA ? a.Block(p, top, count, height) : a.Block(top, p, height, count), flipA, signOfA, panels);
                for (int j = 0; j < (lowerOnly ? Math.Min(c.Columns, top + height) : c.Columns); j += TileColumns)
                {
                    int start = (p * depthStep) + (j * columnStep), width = Math.Min(TileColumns, c.Columns - j);
                    for (int i = lowerOnly ? Math.Max(0, j - top) / TileRows * TileRows : 0; i < height; i += TileRows)
                    {
                        var tile = new Tile(c, top + i, j, Math.Min(TileRows, height - i), width, scale, scale * sign);
                        ref T re = ref Unsafe.Add(ref b.Re, start), im = ref Unsafe.Add(ref b.Im, start);
                        AddTile(ref panels[2 * i * count], ref re, ref im, count, depthStep, columnStep, in tile);
                    }
                }
            }
        }
    }

    // For rows that fill whole registers: one pass over C, which is all that a product this thin has time for.
    [MethodImpl(Jit.Kernel)]
    private static void AddThin(double factor, SplitMatrix<T> a, SplitMatrix<T> b, Form formOfB, SplitMatrix<T> c)
    {
        (int depthStep, int columnStep) = (formOfB & Form.Transposed) != 0 ? (b.Stride, 1) : (1, b.Stride);
        T real = T.CreateTruncating(factor), imaginary = (formOfB & Form.Conjugated) != 0 ? -real : real;
        ref T aRe = ref a.Re, aIm = ref a.Im, bRe = ref b.Re, bIm = ref b.Im;
        for (int j = 0; j < c.Columns; j++)
        {
            SplitSpan<T> column = c[j];
            for (int p = 0; p < a.Columns; p += 2)
            {
                // A last, odd column of A is paired with itself at no weight.
                int next = Math.Min(p + 1, a.Columns - 1), at = (j * columnStep) + (p * depthStep);
                var first = new ComplexLanes<T>(real * Unsafe.Add(ref bRe, at), imaginary * Unsafe.Add(ref bIm, at));
                ComplexLanes<T> second = next == p ? default
                    : new(real * Unsafe.Add(ref bRe, at + depthStep), imaginary * Unsafe.Add(ref bIm, at + depthStep));
                nint ofFirst = p * a.Stride, ofSecond = next * a.Stride;
                for (nint i = 0, rows = c.Rows; i < rows; i += Lanes<T>.Count)
                {
                    column.StoreWhole(i, column.LoadWhole(i)
                        .Plus(ComplexLanes<T>.Load(ref aRe, ref aIm, ofFirst + i), first)
                        .Plus(ComplexLanes<T>.Load(ref aRe, ref aIm, ofSecond + i), second));
                }
            }
        }
    }

    // Per panel and step of depth: TileRows real parts, then TileRows imaginary parts. Rows past the end are zero.
    [MethodImpl(Jit.Kernel)]
    private static void Pack(SplitMatrix<T> a, bool transposed, T imaginarySign, Span<T> panels)
    {
        (int rows, int depth) = transposed ? (a.Columns, a.Rows) : (a.Rows, a.Columns);
        (nint rowStep, nint depthStep) = transposed ? (a.Stride, 1) : (1, a.Stride);
        ref T re = ref a.Re, im = ref a.Im;
        for (int top = 0; top < rows; top += TileRows)
        {
            Span<T> span = panels.Slice(2 * top * depth, 2 * TileRows * depth);
            ref T panel = ref MemoryMarshal.GetReference(span);
            int height = Math.Min(TileRows, rows - top), i = 0;
            if (height < TileRows)
            {
                span.Clear();
            }

            for (; !transposed && i <= height - Lanes<T>.Count; i += Lanes<T>.Count)
            {
                for (nint p = 0, from = top + i, to = i; p < depth; p++, from += depthStep, to += 2 * TileRows)
                {
                    Lanes<T>.Load(ref re, from).Store(ref panel, to);
                    (Lanes<T>.Load(ref im, from) * imaginarySign).Store(ref panel, to + TileRows);
                }
            }

            int turnedRows = transposed ? height & -Lanes<T>.Count : 0, turnedDepth = depth & -Lanes<T>.Count;
            for (int row = 0; row < turnedRows; row += Lanes<T>.Count)
            {
                for (int p = 0; p < turnedDepth; p += Lanes<T>.Count)
                {
                    nint from = ((top + row) * rowStep) + p, to = (2 * TileRows * p) + row;
                    ref T toRe = ref Unsafe.Add(ref panel, to), toIm = ref Unsafe.Add(ref toRe, TileRows);
                    Shuffles<T>.Transpose(ref Unsafe.Add(ref re, from), rowStep, T.One, ref toRe, 2 * TileRows);
                    Shuffles<T>.Transpose(ref Unsafe.Add(ref im, from), rowStep, imaginarySign, ref toIm, 2 * TileRows);
                }
            }

            for (; i < height; i++)
            {
                nint p = i < turnedRows ? turnedDepth : 0;
                nint from = ((top + i) * rowStep) + p, to = (2 * TileRows * p) + i;
                for (; p < depth; p++, from += depthStep, to += 2 * TileRows)
                {
                    Unsafe.Add(ref panel, to) = Unsafe.Add(ref re, from);
                    Unsafe.Add(ref panel, to + TileRows) = Unsafe.Add(ref im, from) * imaginarySign;
                }
            }
        }
    }

    [MethodImpl(Jit.Kernel)]
    private static unsafe void AddTile(
        ref T panel, ref T re, ref T im, int depth, nint depthStep, nint columnStep, in Tile tile)
    {
        tile.Prefetch();

        // A narrow tile repeats its last column and drops the copies.
        nint last = (tile.Columns - 1) * columnStep;
        nint at1 = Math.Min(columnStep, last), at2 = Math.Min(2 * columnStep, last);
        ComplexLanes<T> upper0 = default, upper1 = default, upper2 = default, upper3 = default;
        ComplexLanes<T> lower0 = default, lower1 = default, lower2 = default, lower3 = default;

        // All of these lie in pinned memory; plain pointers may step past its end, which references may not.
        T* a = (T*)Unsafe.AsPointer(ref panel), bRe = (T*)Unsafe.AsPointer(ref re), bIm = (T*)Unsafe.AsPointer(ref im);
        for (; depth > 0; depth--, a += 2 * TileRows, bRe += depthStep, bIm += depthStep)
        {
            var upper = ComplexLanes<T>.Load(ref *a, ref a[TileRows], 0);
            var lower = ComplexLanes<T>.Load(ref *a, ref a[TileRows], TileRows - Lanes<T>.Count);
            Step(upper, lower, new(*bRe, *bIm), ref upper0, ref lower0);
            Step(upper, lower, new(bRe[at1], bIm[at1]), ref upper1, ref lower1);
            Step(upper, lower, new(bRe[at2], bIm[at2]), ref upper2, ref lower2);
            Step(upper, lower, new(bRe[last], bIm[last]), ref upper3, ref lower3);
        }

        // Parked in memory, so that no register has to outlive a call.
        T* sums = stackalloc T[2 * TileRows * TileColumns];
        Park(upper0, lower0, sums);
        Park(upper1, lower1, sums + (2 * TileRows));
        Park(upper2, lower2, sums + (4 * TileRows));
        Park(upper3, lower3, sums + (6 * TileRows));
        tile.Add(ref *sums);
    }

    [MethodImpl(Jit.Inline)]
    private static void Step(
        ComplexLanes<T> upper, ComplexLanes<T> lower, ComplexLanes<T> b,
        ref ComplexLanes<T> upperSum, ref ComplexLanes<T> lowerSum)
    {
        upperSum = upperSum.Plus(upper, b);
        if (Vector512.IsHardwareAccelerated)
        {
            lowerSum = lowerSum.Plus(lower, b);
        }
    }

    [MethodImpl(Jit.Inline)]
    private static unsafe void Park(ComplexLanes<T> upper, ComplexLanes<T> lower, T* sums)
    {
        upper.Store(ref *sums, ref sums[TileRows], 0);
        if (Vector512.IsHardwareAccelerated)
        {
            lower.Store(ref *sums, ref sums[TileRows], Lanes<T>.Count);
        }
    }

    /// <summary>The part of C that one tile's sums go to, and the factors of their real and imaginary parts.</summary>
    [method: MethodImpl(Jit.Inline)]
    private readonly ref struct Tile(
        SplitMatrix<T> c, int row, int column, int rows, int columns, T realFactor, T imaginaryFactor)
    {
        public readonly int Columns = columns;
        private readonly ref T re = ref Unsafe.Add(ref c.Re, row + (column * c.Stride));
        private readonly ref T im = ref Unsafe.Add(ref c.Im, row + (column * c.Stride));
        private readonly int stride = c.Stride;

        // A large C lies far from the processor, and the sums leave time to fetch this part of it.
        [MethodImpl(Jit.Inline)]
        public unsafe void Prefetch()
        {
            for (int j = 0; Sse.IsSupported && j < Columns; j++)
            {
                for (int i = 0; i < TileRows; i += Lanes<T>.Count)
                {
                    Sse.Prefetch0((T*)Unsafe.AsPointer(ref re) + (j * stride) + i);
                    Sse.Prefetch0((T*)Unsafe.AsPointer(ref im) + (j * stride) + i);
                }
            }
        }

        [MethodImpl(Jit.Kernel)]
        public void Add(ref T sums)
        {
            for (int j = 0; j < Columns; j++)
            {
                nint from = 2 * TileRows * j, to = j * stride, i = 0;
                for (; i <= rows - Lanes<T>.Count; i += Lanes<T>.Count)
                {
                    var old = ComplexLanes<T>.Load(ref re, ref im, to + i);
                    old.Re.Plus(realFactor, Lanes<T>.Load(ref sums, from + i)).Store(ref re, to + i);
                    old.Im.Plus(imaginaryFactor, Lanes<T>.Load(ref sums, from + TileRows + i)).Store(ref im, to + i);
                }

                for (; i < rows; i++)
                {
                    Unsafe.Add(ref re, to + i) += realFactor * Unsafe.Add(ref sums, from + i);
                    Unsafe.Add(ref im, to + i) += imaginaryFactor * Unsafe.Add(ref sums, from + TileRows + i);
                }
            }
        }
    }
}
