namespace CpSbl;

/// <summary>A dense matrix stored column by column, as MATLAB stores it.</summary>
/// <typeparam name="T">The type of the entries.</typeparam>
public class DenseMatrix<T>
    where T : struct
{
    private readonly T[] entries;

    /// <summary>A matrix of zeros.</summary>
    internal DenseMatrix(int rows, int columns)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(rows);
        ArgumentOutOfRangeException.ThrowIfNegative(columns);
        (Rows, Columns, entries) = (rows, columns, new T[checked(rows * columns)]);
    }

    /// <summary>The number of rows.</summary>
    public int Rows { get; }

    /// <summary>The number of columns.</summary>
    public int Columns { get; }

    /// <summary>The entry at a row and a column, both counted from 0.</summary>
    public ref T this[int row, int column] => ref Column(column)[row];

    /// <summary>One column, in place.</summary>
    public Span<T> Column(int column)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)column, (uint)Columns, nameof(column));
        return entries.AsSpan(column * Rows, Rows);
    }

    /// <summary>Every entry, column after column, in place.</summary>
    public Span<T> AsSpan() => entries;

    /// <summary>The shape, such as "256 x 20".</summary>
    public override string ToString() => $"{Rows} x {Columns}";

    /// <summary>A matrix whose entries come from a function of row and column.</summary>
    internal static DenseMatrix<T> Of(int rows, int columns, Func<int, int, T> entry) =>
        new DenseMatrix<T>(rows, columns).Map((_, i, j) => entry(i, j));

    /// <summary>A matrix of this shape, from a function of each entry, its row and its column.</summary>
    internal DenseMatrix<T> Map(Func<T, int, int, T> map)
    {
        var mapped = new DenseMatrix<T>(Rows, Columns);
        for (int i = 0; i < entries.Length; i++)
        {
            mapped.entries[i] = map(entries[i], i % Rows, i / Rows);
        }

        return mapped;
    }
}
