namespace CpSbl.Files;

/// <summary>A dataset's type, shape and values. An unusable one raises <see cref="NotSupportedException"/>.</summary>
internal sealed class Hdf5Dataset
{
    private readonly Hdf5Object header;

    public Hdf5Dataset(Hdf5Object header)
    {
        this.header = header;
        Type = Hdf5Datatype.Read(header.Require(Hdf5Message.Datatype));
        Hdf5Cursor space = header.Require(Hdf5Message.Dataspace);
        int version = space.Byte(), rank = space.Byte(), flags = space.Byte();
        if (space.Bytes(version == 1 ? 5 : 1) is [2])
        {
            throw new NotSupportedException("a dataset with no values");
        }

        long[] lengths = [.. Enumerable.Range(0, rank).Select(_ => space.Length())];
        Shape = [.. lengths.Select(length => (double)(ulong)length)];
        MaxShape = (flags & 1) == 0 ? lengths : [.. lengths.Select(_ => space.Length())];
    }

    private enum Storage
    {
        Compact,
        Contiguous,
        Chunked,
    }

    public Hdf5File File => header.File;

    public Hdf5Datatype Type { get; }

    public double[] Shape { get; }

    /// <summary>The shape that the dataset may grow to, with -1 for an unlimited axis.</summary>
    public long[] MaxShape { get; }

    public NumericArray ToArray(DataFileBuilder file, string name)
    {
        Hdf5Number real = Type.Real ?? throw new NotSupportedException(Type switch
        {
            { IsText: true } => "an array of text",
            { Class: Hdf5Class.Compound } => "a table of records; save each field as its own dataset",
            { Class: Hdf5Class.Float } => "of an unusual precision; save it as float64",
            _ => "not an array of numbers",
        });
        Layout layout = Layout.RowMajor(FileLimits.CheckShape(name, Shape, Type.Size));
        Func<(ByteStore, long)> locate = Locate(file, layout);
        return new NumericArray(layout, real.Type, Type.Imaginary is not null, () =>
        {
            (ByteStore store, long start) = locate();
            Plane PlaneOf(Hdf5Number part) => new(store, start + part.Offset, part.Type, Type.Size, part.BigEndian);
            return new Planes(PlaneOf(real), Type.Imaginary is { } imaginary ? PlaneOf(imaginary) : null);
        });
    }

    /// <summary>The value, if it is one short string.</summary>
    public string? ToText(DataFileBuilder file)
    {
        if (!Type.IsText || Shape is not ([] or [1]) || Type.Size > FileLimits.TextLength)
        {
            return null;
        }

        (ByteStore store, long start) = Locate(file, Layout.RowMajor([.. Shape.Select(_ => 1)]))();
        var entry = new Hdf5Cursor(File, store.Read(start, Type.Size));
        if (Type.Class == Hdf5Class.String)
        {
            return entry.Text(Type.Size);
        }

        long length = entry.UInt32();
        return length == 0 ? "" : length > FileLimits.TextLength
            ? null
            : FindInHeap(entry.Address(), entry.UInt32()).Text(length);
    }

    /// <summary>Checks the layout's claims now, and gives a way to get the values' store and start later.</summary>
    private Func<(ByteStore, long)> Locate(DataFileBuilder file, Layout layout)
    {
        Hdf5Cursor message = header.Require(Hdf5Message.Layout);
        int version = message.Byte(), oldRank = version < 3 ? message.Byte() : 0;
        var storage = (Storage)message.Byte();
        message.Skip(version < 3 ? 5 : 0);
        if (storage > Storage.Chunked || header.Has(Hdf5Message.ExternalFiles))
        {
            throw new NotSupportedException("kept in other files, which are never opened; copy it into this one");
        }

        long bytes = layout.Count * Type.Size;
        var assembler = new Hdf5ChunkAssembler(layout, Type.Size, ReadFillValue());
        if (storage == Storage.Chunked)
        {
            var filters = new Hdf5Filters(header.Find(Hdf5Message.Filters));
            var index = new Hdf5ChunkIndex(this, message, version);
            file.ClaimUnpacked(index.Count * index.Bytes);
            return () => (assembler.Assemble(File, index, filters), 0);
        }

        if (storage == Storage.Compact)
        {
            ByteStore values = ByteStore.Of(message.Skip(version < 3 ? 4 * (oldRank + 1) : 2).Bytes(bytes).ToArray());
            return () => (values, 0);
        }

        long address = message.Address();
        file.ClaimUnpacked(bytes);
        if (address == -1)
        {
            return () => (assembler.Blank(), 0);
        }

        File.Store.Require(File.PositionOf(address), bytes);
        return () => (File.Store, File.PositionOf(address));
    }

    private byte[] ReadFillValue()
    {
        if (header.Find(Hdf5Message.FillValue) is not { } message)
        {
            return [];
        }

        bool isDefined = message.Byte() < 3 ? message.Skip(2).Byte() != 0 : (message.Byte() & 0x20) != 0;
        return isDefined && message.UInt32() == Type.Size ? message.Bytes(Type.Size).ToArray() : [];
    }

    /// <summary>An object in a global heap, where strings of variable length are kept.</summary>
    private Hdf5Cursor FindInHeap(long address, long index)
    {
        long size = File.Block(address, "GCOL"u8, 12).Skip(4).Length();
        Hdf5Cursor heap = File.Block(address, size).Skip(8 + File.LengthSize);
        while (true)
        {
            int found = heap.UInt16();
            Hdf5Cursor contents = heap.Take((heap.Skip(6).Length() + 7) & ~7L);
            if (found == index)
            {
                return contents;
            }
        }
    }
}
