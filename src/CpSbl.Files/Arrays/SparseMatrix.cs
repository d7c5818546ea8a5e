namespace CpSbl.Files;

/// <summary>One stored entry of a sparse matrix. Its indices count from 0, and are as the file claims them.</summary>
internal readonly record struct SparseEntry(double Row, double Column, Complex Value);

/// <summary>A sparse matrix in a file, which is read as a full one.</summary>
internal sealed record SparseMatrix(double Rows, double Columns, ElementType Type, bool IsComplex)
{
    /// <summary>The entries of MATLAB's form, in which column j holds entries starts[j] up to starts[j + 1].</summary>
    public static IEnumerable<SparseEntry> ByColumns(double[] rows, double[] starts, Complex[] values)
    {
        for (int column = 0; column + 1 < starts.Length; column++)
        {
            double start = starts[column], end = starts[column + 1];
            if (!(start >= 0 && start <= end && end <= Math.Min(rows.Length, values.Length)))
            {
                throw Damaged();
            }

            for (int i = (int)start; i < end; i++)
            {
                yield return new SparseEntry(rows[i], column, values[i]);
            }
        }
    }

    public void AddTo(DataFileBuilder file, string name, Func<IEnumerable<SparseEntry>> entries) =>
        file.WithinLimits(name, () =>
        {
            int entryBytes = Type.Size * (IsComplex ? 2 : 1);
            Layout layout = Layout.ColumnMajor(FileLimits.CheckShape(name, [Rows, Columns], entryBytes));
            file.Budget.Check(name, layout.Count * entryBytes);
            file.Add(name, new NumericArray(layout, Type, IsComplex, () =>
            {
                file.Budget.Spend(name, layout.Count * entryBytes);
                return Expand(entries(), entryBytes);
            }));
        });

    private static InvalidDataException Damaged() => new("its sparse indices are damaged; save it again");

    private Planes Expand(IEnumerable<SparseEntry> entries, int entryBytes)
    {
        ByteStore store = ByteStore.Allocate((long)(Rows * Columns * entryBytes));
        Span<byte> bytes = stackalloc byte[2 * Type.Size];
        foreach ((double row, double column, Complex value) in entries)
        {
            if (!(row >= 0 && row < Rows && column >= 0 && column < Columns))
            {
                throw Damaged();
            }

            Type.Write(value.Real, bytes);
            Type.Write(value.Imaginary, bytes[Type.Size..]);
            store.Write((((long)column * (long)Rows) + (long)row) * entryBytes, bytes[..entryBytes]);
        }

        return Planes.Interleaved(store, 0, Type, IsComplex);
    }
}
