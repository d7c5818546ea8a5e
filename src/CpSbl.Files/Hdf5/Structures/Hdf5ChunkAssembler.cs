namespace CpSbl.Files;

/// <summary>Puts a dataset's chunks together in row-major order, with its fill value where there is none.</summary>
internal sealed class Hdf5ChunkAssembler(Layout layout, int entrySize, byte[] fill)
{
    private const int MinWindowBytes = 16 << 20;
    private const int MaxWindowBytes = 1 << 30;

    /// <summary>A chunk that spans the dataset is unpacked once for each window, so the windows are kept few.</summary>
    private const int Windows = 16;

    /// <summary>The fill value throughout.</summary>
    public ByteStore Blank() => Assemble((_, _) => { });

    public ByteStore Assemble(Hdf5File file, Hdf5ChunkIndex index, Hdf5Filters filters)
    {
        List<Hdf5Chunk> chunks = [.. index.Chunks().Where(chunk => chunk.Address >= 0 && IsInside(chunk))];
        if (chunks.Count > index.Count)
        {
            throw Hdf5File.Damaged();
        }

        Layout whole = Layout.RowMajor(index.Shape);
        return Assemble((window, start) =>
        {
            foreach (Hdf5Chunk chunk in chunks)
            {
                Layout place = PlaceOf(chunk, index.Shape);
                long last = place.Offset + place.Shape.Zip(place.Strides, (n, stride) => (n - 1) * stride).Sum();
                if (last * entrySize >= start && place.Offset * entrySize < start + window.Length)
                {
                    bool isRaw = index.EdgesAreUnfiltered && place.Count < whole.Count;
                    byte[] stored = chunk.Size <= (2L * index.Bytes) + 1024 && chunk.Size <= Array.MaxLength
                        ? file.Store.Read(file.PositionOf(chunk.Address), chunk.Size)
                        : throw Hdf5File.Damaged();
                    byte[] bytes = filters.Undo(stored, isRaw ? -1 : chunk.SkippedFilters, index.Bytes, entrySize);
                    CopyRows(bytes, whole, place, axis: 0, (place.Offset * entrySize) - start, window);
                }
            }
        });
    }

    private ByteStore Assemble(Action<Span<byte>, long> paint)
    {
        ByteStore store = ByteStore.Allocate(layout.Count * entrySize);
        long entries = Math.Max(1, Math.Clamp(store.Length / Windows, MinWindowBytes, MaxWindowBytes) / entrySize);
        var buffer = new byte[Math.Min(entries, layout.Count) * entrySize];
        for (long start = 0; start < store.Length; start += buffer.Length)
        {
            Span<byte> window = buffer.AsSpan(0, (int)Math.Min(buffer.Length, store.Length - start));
            window.Clear();
            for (int i = 0; fill.Length == entrySize && i < window.Length; i += entrySize)
            {
                fill.CopyTo(window[i..]);
            }

            paint(window, start);
            store.Write(start, window);
        }

        return store;
    }

    // A dataset that has shrunk may keep chunks beyond its edge.
    private bool IsInside(Hdf5Chunk chunk) =>
        chunk.Origin.Zip(layout.Shape).All(axis => axis.First >= 0 && axis.First < axis.Second);

    private Layout PlaceOf(Hdf5Chunk chunk, int[] shape)
    {
        Layout place = layout;
        for (int axis = 0; axis < shape.Length; axis++)
        {
            int start = (int)chunk.Origin[axis];
            place = place.Narrow(axis, start, Math.Min(shape[axis], layout.Shape[axis] - start));
        }

        return place;
    }

    /// <summary>Copies what falls within the window of the chunk's part that begins at <paramref name="at"/>.</summary>
    private void CopyRows(ReadOnlySpan<byte> chunk, Layout whole, Layout place, int axis, long at, Span<byte> window)
    {
        if (axis == place.Shape.Length - 1)
        {
            long from = Math.Max(at, 0), to = Math.Min(at + (place.Shape[axis] * entrySize), window.Length);
            if (from < to)
            {
                chunk[(int)(from - at)..(int)(to - at)].CopyTo(window[(int)from..]);
            }

            return;
        }

        for (int i = 0; i < place.Shape[axis]; i++)
        {
            CopyRows(
                chunk[(int)(i * whole.Strides[axis] * entrySize)..], whole, place, axis + 1,
                at + (i * place.Strides[axis] * entrySize), window);
        }
    }
}
