namespace CpSbl.Files;

/// <summary>
/// An HDF5 file's superblock, and bounded access to its metadata. The types in this folder follow The HDF Group's
/// file format specification, version 3.
/// </summary>
internal sealed class Hdf5File
{
    private const int MaxBlockBytes = 64 << 20;
    private const int MinChargeBytes = 256;

    private readonly long origin;
    private readonly Dictionary<long, Hdf5Object> objects = [];
    private readonly Dictionary<long, Hdf5Cursor> globalHeaps = [];

    /// <summary>Metadata that may still be read. It ends the walk of a damaged file whose structures loop.</summary>
    private long budget;

    public Hdf5File(ByteStore store)
    {
        Store = store;
        origin = FindSuperblock(store) ?? throw Damaged();
        budget = MaxBlockBytes + (8 * store.Length);

        Hdf5Cursor superblock = Block(0, 128).Skip(Signature.Length);
        int version = superblock.Byte();
        AddressSize = superblock.Skip(version < 2 ? 4 : 0).Byte();
        LengthSize = superblock.Byte();
        if (version > 3 || AddressSize is not (2 or 4 or 8) || LengthSize is not (2 or 4 or 8))
        {
            throw Damaged();
        }

        long end = superblock.Skip(version switch { 0 => 9, 1 => 13, _ => 1 }).Skip(2 * AddressSize).Address();
        store.Require(0, end);
        Root = ObjectAt(superblock.Skip(version < 2 ? AddressSize + LengthSize : 0).Address());
    }

    public static ReadOnlySpan<byte> Signature => [0x89, (byte)'H', (byte)'D', (byte)'F', 13, 10, 26, 10];

    public ByteStore Store { get; }

    public int AddressSize { get; }

    public int LengthSize { get; }

    public Hdf5Object Root { get; }

    /// <summary>The superblock comes first, or after a user block of 512 bytes times a power of two.</summary>
    public static long? FindSuperblock(ByteStore store)
    {
        for (long position = 0; position + Signature.Length <= store.Length; position = Math.Max(512, 2 * position))
        {
            if (store.Read(position, Signature.Length).SequenceEqual(Signature))
            {
                return position;
            }
        }

        return null;
    }

    public static InvalidDataException Damaged() => new("its HDF5 structure is damaged; copy or save it again");

    /// <summary>The position in <see cref="Store"/> of an address.</summary>
    public long PositionOf(long address) => address >= 0 && address <= Store.Length - origin
        ? origin + address
        : throw Damaged();

    /// <summary>The metadata at an address: <paramref name="length"/> bytes, or as many as the file has.</summary>
    public Hdf5Cursor Block(long address, long length)
    {
        long position = PositionOf(address);
        length = Math.Min(length, Store.Length - position);
        return length is >= 0 and <= MaxBlockBytes && Interlocked.Add(ref budget, -length - MinChargeBytes) > 0
            ? new Hdf5Cursor(this, Store.Read(position, length))
            : throw Damaged();
    }

    /// <summary>The <paramref name="length"/> bytes that follow a structure's signature.</summary>
    public Hdf5Cursor Block(long address, ReadOnlySpan<byte> signature, long length)
    {
        Hdf5Cursor block = Block(address, signature.Length + length);
        return block.Bytes(signature.Length).SequenceEqual(signature) ? block : throw Damaged();
    }

    /// <summary>The objects of a global heap, which many strings share.</summary>
    public Hdf5Cursor GlobalHeapAt(long address)
    {
        if (!globalHeaps.TryGetValue(address, out Hdf5Cursor? heap))
        {
            long size = Block(address, "GCOL"u8, 12).Skip(4).Length();
            globalHeaps[address] = heap = Block(address, size).Skip(8 + LengthSize);
        }

        return heap.Copy();
    }

    public Hdf5Object ObjectAt(long address) =>
        objects.TryGetValue(address, out Hdf5Object? known) ? known : objects[address] = new Hdf5Object(this, address);
}
