using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace CpSbl.Numerics;

/// <summary>Blocked complex matrix products: A is packed into panels, and B is broadcast from where it lies.</summary>
[SkipLocalsInit]
internal static class Gemm<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int BlockDepth = 192;
    private const int BlockRows = 96;

    // Up to this depth, a tile's sums take less time than adding them to C.
    private const int ThinDepth = 6;

    private static int TileRows
    {
        [MethodImpl(Jit.Inline)]
        get => GemmTile<T>.Rows;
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

        using var scratch = new Scratch<T>();
        Span<T> panels = scratch.Reals(2 * BlockRows * BlockDepth);
        SplitMatrix<T> spare = scratch.Matrix(TileRows, GemmTile<T>.MostColumns);
        int evenDepth = depth == 0 ? 1 : (int)Math.Ceiling(depth / Math.Ceiling((double)depth / BlockDepth));
        for (int p = 0; p < depth; p += evenDepth)
        {
            int count = Math.Min(evenDepth, depth - p);
            for (int top = 0; top < rows; top += BlockRows)
            {
                int height = Math.Min(BlockRows, rows - top);
                Pack(flipA ? a.Block(p, top, count, height) : a.Block(top, p, height, count), flipA, signOfA, panels);
                int columns = lowerOnly ? Math.Min(c.Columns, top + height) : c.Columns;
                for (int j = 0, width; j < columns; j += width)
                {
                    width = GemmTile<T>.ColumnsOf(columns - j);
                    var tile = new GemmTile<T>(
                        flipB ? b.Block(j, p, width, count) : b.Block(p, j, count, width), flipB, scale, scale * sign);
                    SplitMatrix<T> strip = c.Block(top, j, height, width);
                    int i = lowerOnly ? Math.Max(0, j - top) / TileRows * TileRows : 0;
                    for (; i <= height - TileRows; i += TileRows)
                    {
                        tile.AddTo(strip, i, ref panels[2 * i * count]);
                    }

                    if (i < height)
                    {
                        AddLastRows(tile, strip.Block(i, 0, height - i, width), ref panels[2 * i * count], spare);
                    }
                }
            }
        }
    }

    // A tile writes whole registers, so rows that do not fill it go by way of a spare matrix.
    [MethodImpl(Jit.Kernel)]
    private static void AddLastRows(in GemmTile<T> tile, SplitMatrix<T> c, ref T panel, SplitMatrix<T> spare)
    {
        spare.Flat.Clear();
        tile.AddTo(spare, 0, ref panel);
        for (int j = 0; j < c.Columns; j++)
        {
            SplitSpan<T> column = c[j], sums = spare[j];
            int i = 0;
            for (; i <= column.Length - Lanes<T>.Count; i += Lanes<T>.Count)
            {
                column.StoreWhole(i, column.LoadWhole(i) + sums.LoadWhole(i));
            }

            for (; i < column.Length; i++)
            {
                column.Re[i] += sums.Re[i];
                column.Im[i] += sums.Im[i];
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
}
