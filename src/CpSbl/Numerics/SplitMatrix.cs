using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace CpSbl.Numerics;

/// <summary>
/// The kernels' matrix: a column-major view of separate real and imaginary planes, in single or double precision.
/// The columns of a new matrix start on a cache line and are padded to whole registers.
/// </summary>
internal readonly struct SplitMatrix<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly T[] storage;
    private readonly int re;
    private readonly int im;

    /// <summary>A new matrix of zeros.</summary>
    public SplitMatrix(int rows, int columns)
        : this(Aligned.Allocate<T>(Footprint(rows, columns)), rows, columns)
    {
    }

    /// <summary>A matrix laid over aligned memory of at least <see cref="Footprint"/> elements.</summary>
    public SplitMatrix(ArraySegment<T> memory, int rows, int columns)
    {
        storage = memory.Array!;
        (re, im) = (memory.Offset, memory.Offset + (Footprint(rows, columns) / 2));
        (Rows, Columns, Stride) = (rows, columns, StrideFor(rows));
    }

    private SplitMatrix(T[] storage, int re, int im, int rows, int columns, int stride)
    {
        (this.storage, this.re, this.im) = (storage, re, im);
        (Rows, Columns, Stride) = (rows, columns, stride);
    }

    public int Rows { get; }

    public int Columns { get; }

    public int Stride { get; }

    public ref T Re
    {
        [MethodImpl(Jit.Inline)]
        get => ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(storage), re);
    }

    public ref T Im
    {
        [MethodImpl(Jit.Inline)]
        get => ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(storage), im);
    }

    /// <summary>Every column and its padding as one vector. Sums over it need the zeros of a new matrix.</summary>
    public SplitSpan<T> Flat => new(storage.AsSpan(re, Columns * Stride), storage.AsSpan(im, Columns * Stride));

    /// <summary>One column.</summary>
    public SplitSpan<T> this[int column]
    {
        [MethodImpl(Jit.Inline)]
        get => new(storage.AsSpan(re + (column * Stride), Rows), storage.AsSpan(im + (column * Stride), Rows));
    }

    public Complex this[int row, int column]
    {
        [MethodImpl(Jit.Inline)]
        get => new(
            double.CreateTruncating(storage[re + row + (column * Stride)]),
            double.CreateTruncating(storage[im + row + (column * Stride)]));

        [MethodImpl(Jit.Inline)]
        set
        {
            storage[re + row + (column * Stride)] = T.CreateTruncating(value.Real);
            storage[im + row + (column * Stride)] = T.CreateTruncating(value.Imaginary);
        }
    }

    // The extra line lets a kernel read a whole register from any row, and keeps the planes in different cache sets.
    public static int Footprint(int rows, int columns) => checked(2 * ((StrideFor(rows) * columns) + Aligned.Elements));

    public static SplitMatrix<T> From(ComplexMatrix source) =>
        new SplitMatrix<T>(source.Rows, source.Columns).Fill(source);

    /// <summary>A new matrix whose entries come from a function of row and column.</summary>
    public static SplitMatrix<T> Of(int rows, int columns, Func<int, int, Complex> entry) =>
        From(ComplexMatrix.Create(rows, columns, entry));

    /// <summary>Copies a matrix of the same shape into this one, and returns this one.</summary>
    public SplitMatrix<T> Fill(ComplexMatrix source)
    {
        for (int j = 0; j < source.Columns; j++)
        {
            this[j].CopyFrom(source.Column(j));
        }

        return this;
    }

    public ComplexMatrix ToMatrix()
    {
        var copy = new ComplexMatrix(Rows, Columns);
        for (int j = 0; j < Columns; j++)
        {
            this[j].CopyTo(copy.Column(j));
        }

        return copy;
    }

    /// <summary>One entry in every lane, unchecked.</summary>
    [MethodImpl(Jit.Inline)]
    public ComplexLanes<T> Broadcast(int row, int column) =>
        ComplexLanes<T>.Broadcast(ref Re, ref Im, row + (column * Stride));

    [MethodImpl(Jit.Inline)]
    public SplitMatrix<T> Block(int row, int column, int rows, int columns)
    {
        if ((row | column | rows | columns) < 0 || row + rows > Rows || column + columns > Columns)
        {
            throw new ArgumentOutOfRangeException(nameof(rows), "The block lies outside the matrix.");
        }

        int shift = rows == 0 || columns == 0 ? 0 : row + (column * Stride);
        return new(storage, re + shift, im + shift, rows, columns, Stride);
    }

    public SplitMatrix<T> ColumnRange(int first, int count) => Block(0, first, Rows, count);

    /// <summary>One column, seen as a matrix of <paramref name="rows"/> rows whose columns it stacks.</summary>
    public SplitMatrix<T> Unstack(int column, int rows) =>
        new(storage, re + (column * Stride), im + (column * Stride), rows, Rows / rows, rows);

    public void Clear()
    {
        for (int j = 0; j < Columns; j++)
        {
            this[j].Clear();
        }
    }

    public void CopyTo(SplitMatrix<T> destination)
    {
        for (int j = 0; j < Columns; j++)
        {
            this[j].CopyTo(destination[j]);
        }
    }

    /// <summary>Writes the conjugate transpose.</summary>
    [MethodImpl(Jit.Kernel)]
    public void AdjointTo(SplitMatrix<T> destination)
    {
        for (int i = 0; i < Rows; i++)
        {
            SplitSpan<T> row = destination[i];
            for (int j = 0, at = i; j < Columns; j++, at += Stride)
            {
                (row.Re[j], row.Im[j]) = (storage[re + at], -storage[im + at]);
            }
        }
    }

    /// <summary>The sum of the squared magnitudes of the entries.</summary>
    public double SquaredNorm()
    {
        double energy = 0;
        for (int j = 0; j < Columns; j++)
        {
            energy += Vectors.SquaredNorm(this[j]);
        }

        return energy;
    }

    public void AddToDiagonal(double value)
    {
        for (int j = 0; j < Columns; j++)
        {
            this[j, j] += value;
        }
    }

    /// <summary>Completes a Hermitian matrix from its lower triangle.</summary>
    [MethodImpl(Jit.Kernel)]
    public void MirrorLower()
    {
        for (int j = 1; j < Columns; j++)
        {
            SplitSpan<T> column = this[j];
            for (int i = 0, mirrored = j; i < j; i++, mirrored += Stride)
            {
                column.Re[i] = storage[re + mirrored];
                column.Im[i] = -storage[im + mirrored];
            }
        }
    }

    // A stride of a large power of two would map every column to the same cache sets.
    private static int StrideFor(int rows) =>
        Aligned.RoundUp(rows) + (rows > 0 && Aligned.RoundUp(rows) % 128 == 0 ? Aligned.Elements : 0);
}
