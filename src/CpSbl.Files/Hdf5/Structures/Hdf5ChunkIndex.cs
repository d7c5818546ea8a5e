namespace CpSbl.Files;

/// <summary>One stored chunk of a dataset.</summary>
/// <param name="Origin">The index of its first entry.</param>
/// <param name="Address">Where it is stored; -1 if it was never written.</param>
/// <param name="Size">Its stored size.</param>
/// <param name="SkippedFilters">One bit for each filter that it did not go through.</param>
internal sealed record Hdf5Chunk(long[] Origin, long Address, long Size, long SkippedFilters);

/// <summary>The shape of a dataset's chunks, and the way to find them, from its layout message.</summary>
internal sealed class Hdf5ChunkIndex
{
    private readonly Hdf5Dataset dataset;
    private readonly Kind kind;
    private readonly long address;
    private readonly (long Size, long SkippedFilters)? single;

    public Hdf5ChunkIndex(Hdf5Dataset dataset, string name, Hdf5Cursor layout, int version)
    {
        this.dataset = dataset;
        int flags = version >= 4 ? layout.Byte() : 0, lengthSize = 4;
        if (version >= 3 && layout.Byte() != dataset.Shape.Length + 1)
        {
            throw Hdf5File.Damaged();
        }

        if (version >= 4)
        {
            lengthSize = layout.Byte();
        }
        else
        {
            address = layout.Address();
        }

        double[] lengths = [.. dataset.Shape.Select(_ => (double)layout.Number(lengthSize))];
        double bytes = lengths.Aggregate((double)dataset.Type.Size, (product, length) => product * length);
        if (lengths.Length == 0 || lengths.Min() < 1)
        {
            throw Hdf5File.Damaged();
        }

        if (bytes > FileLimits.ChunkBytes)
        {
            throw new OverLimitException(
                name, $"in chunks over the limit of {FileLimits.Describe(FileLimits.ChunkBytes)}; save smaller ones");
        }

        Shape = [.. lengths.Select(length => (int)length)];
        Bytes = (int)bytes;
        EdgesAreUnfiltered = (flags & 1) != 0;
        if (version >= 4)
        {
            kind = (Kind)layout.Skip(lengthSize).Byte();
            single = kind == Kind.Single && (flags & 2) != 0 ? (layout.Length(), layout.UInt32()) : null;
            int parameterBytes = kind switch { Kind.Fixed => 1, Kind.Extensible => 5, Kind.Tree2 => 6, _ => 0 };
            address = layout.Skip(parameterBytes).Address();
        }
    }

    private enum Kind
    {
        Tree1,
        Single,
        Implicit,
        Fixed,
        Extensible,
        Tree2,
    }

    public int[] Shape { get; }

    /// <summary>The size of a whole chunk, unpacked.</summary>
    public int Bytes { get; }

    /// <summary>Whether chunks that stick out of the dataset went through no filter.</summary>
    public bool EdgesAreUnfiltered { get; }

    /// <summary>The number of chunks that cover the dataset.</summary>
    public double Count => dataset.Shape.Zip(Shape, (n, step) => Math.Ceiling(n / step)).Aggregate((a, b) => a * b);

    private Hdf5File File => dataset.File;

    public IEnumerable<Hdf5Chunk> Chunks() => address < 0 ? [] : kind switch
    {
        Kind.Tree1 => Hdf5Trees.Version1(File, address, keySize: 8 * (Shape.Length + 2)).Select(FromKey),
        Kind.Single => [new Hdf5Chunk(OriginOf(0), address, single?.Size ?? Bytes, single?.SkippedFilters ?? 0)],
        Kind.Implicit => Consecutive(),
        Kind.Fixed => Hdf5Arrays.Fixed(File, address).Select(FromArray),
        Kind.Extensible => Hdf5Arrays.Extensible(File, address).Select(FromArray),
        Kind.Tree2 => Hdf5Trees.Version2(File, address).Select(record => FromEntry(
            record.Take(record.Remaining - (8 * Shape.Length)), [.. Shape.Select(step => step * record.Number(8))])),
        _ => throw Hdf5File.Damaged(),
    };

    private Hdf5Chunk FromKey((Hdf5Cursor Key, long Child) leaf)
    {
        long size = leaf.Key.UInt32(), skipped = leaf.Key.UInt32();
        return new Hdf5Chunk([.. Shape.Select(_ => leaf.Key.Number(8))], leaf.Child, size, skipped);
    }

    private Hdf5Chunk FromArray((long Index, Hdf5Cursor Entry) item) => FromEntry(item.Entry, OriginOf(item.Index));

    /// <summary>An entry is an address and, where there are filters, a size and the filters skipped.</summary>
    private Hdf5Chunk FromEntry(Hdf5Cursor entry, long[] origin)
    {
        long at = entry.Address();
        return entry.Remaining == 0
            ? new Hdf5Chunk(origin, at, Bytes, 0)
            : new Hdf5Chunk(origin, at, entry.Number(entry.Remaining - 4), entry.UInt32());
    }

    private IEnumerable<Hdf5Chunk> Consecutive()
    {
        for (long index = 0; OriginOf(index) is var origin && origin[0] < dataset.Shape[0]; index++)
        {
            File.Store.Require(File.PositionOf(address + (index * Bytes)), Bytes);
            yield return new Hdf5Chunk(origin, address + (index * Bytes), Bytes, 0);
        }
    }

    /// <summary>Chunks are numbered in row-major order over the greatest shape, with an unlimited axis first.</summary>
    private long[] OriginOf(long index)
    {
        var origin = new long[Shape.Length];
        int slowest = Math.Max(0, Array.IndexOf(dataset.MaxShape, -1));
        for (int axis = Shape.Length - 1; axis >= 0; axis--)
        {
            if (axis != slowest)
            {
                (index, long place) = Math.DivRem(index, Math.Max(1, ((dataset.MaxShape[axis] - 1) / Shape[axis]) + 1));
                origin[axis] = place * Shape[axis];
            }
        }

        origin[slowest] = index * Shape[slowest];
        return origin;
    }
}
