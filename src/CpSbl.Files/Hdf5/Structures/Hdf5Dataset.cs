namespace CpSbl.Files;

/// <summary>A dataset's type, shape and values. An unusable one raises <see cref="NotSupportedException"/>.</summary>
internal sealed class Hdf5Dataset
{
    private readonly Hdf5Object header;

    public Hdf5Dataset(Hdf5Object header)
    {
        this.header = header;
        Type = Hdf5Datatype.Read(header.Require(Hdf5Message.Datatype));
        (Shape, MaxShape) = Hdf5Dataspace.Read(header.Require(Hdf5Message.Dataspace))
            ?? throw new NotSupportedException("a dataset with no values");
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
        Func<(ByteStore, long)> locate = Locate(file, name, layout);
        return new NumericArray(layout, real.Type, Type.Imaginary is not null, () =>
        {
            (ByteStore store, long start) = locate();
            return Type.PlanesAt(store, start);
        });
    }

    /// <summary>The value, if it is one short string.</summary>
    public string? ToText(DataFileBuilder file, string name) =>
        Type.IsLine(Shape) ? Hdf5Strings.Read(File, Type, OnlyEntry(file, name)) : null;

    /// <summary>The bytes of a dataset that has one small entry.</summary>
    public Hdf5Cursor OnlyEntry(DataFileBuilder file, string name)
    {
        if (Shape.Any(length => length != 1) || Type.Size > FileLimits.TextLength)
        {
            throw Hdf5File.Damaged();
        }

        (ByteStore store, long start) = Locate(file, name, Layout.RowMajor([.. Shape.Select(_ => 1)]))();
        return new Hdf5Cursor(File, store.Read(start, Type.Size));
    }

    /// <summary>Checks the layout's claims now, and gives a way to get the values' store and start later.</summary>
    private Func<(ByteStore, long)> Locate(DataFileBuilder file, string name, Layout layout)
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
            var index = new Hdf5ChunkIndex(this, name, message, version);
            return Charged(index.Count * index.Bytes, () => (assembler.Assemble(File, index, filters), 0));
        }

        if (storage == Storage.Compact)
        {
            ByteStore values = ByteStore.Of(message.Skip(version < 3 ? 4 * (oldRank + 1) : 2).Bytes(bytes).ToArray());
            return () => (values, 0);
        }

        long address = message.Address();
        if (address == -1)
        {
            return Charged(bytes, () => (assembler.Blank(), 0));
        }

        File.Store.Require(File.PositionOf(address), bytes);
        return Charged(bytes, () => (File.Store, File.PositionOf(address)));

        Func<(ByteStore, long)> Charged(double unpackedBytes, Func<(ByteStore, long)> locate)
        {
            file.Budget.Check(name, unpackedBytes);
            return () =>
            {
                file.Budget.Spend(name, unpackedBytes);
                return locate();
            };
        }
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
}
