namespace CpSbl.Files;

/// <summary>
/// A heap laid out as a table of blocks, whose size doubles with each row after the second. A block above a certain
/// size is itself such a table.
/// </summary>
internal sealed class Hdf5FractalHeap
{
    private const int HugeKind = 1;

    private readonly Hdf5File file;
    private readonly long hugeIndex;
    private readonly int width;
    private readonly long firstBlockSize;
    private readonly long maxDirectSize;
    private readonly int offsetSize;
    private readonly long root;
    private readonly bool rootIsDirect;

    public Hdf5FractalHeap(Hdf5File file, long address)
    {
        this.file = file;
        Hdf5Cursor header = file.Block(address, "FRHP"u8, 160);
        hugeIndex = header.Skip(10 + file.LengthSize).Address();
        width = header.Skip((9 * file.LengthSize) + file.AddressSize).UInt16();
        firstBlockSize = header.Length();
        maxDirectSize = header.Length();
        offsetSize = (header.UInt16() + 7) / 8;
        root = header.Skip(2).Address();
        rootIsDirect = header.UInt16() == 0;
        if (width == 0 || firstBlockSize is <= 0 or > int.MaxValue || maxDirectSize < firstBlockSize || offsetSize > 6)
        {
            throw Hdf5File.Damaged();
        }
    }

    /// <summary>The object that an identifier (a kind, an offset and a length) stands for.</summary>
    public Hdf5Cursor Find(Hdf5Cursor identifier)
    {
        if ((identifier.Byte() >> 4 & 3) == HugeKind)
        {
            return FindHuge(identifier.Number(identifier.Remaining));
        }

        long offset = identifier.Number(offsetSize), block = root;
        for (bool isDirect = rootIsDirect; !isDirect;)
        {
            long size = firstBlockSize, row = 0;
            for (; offset >= width * size; row++)
            {
                offset -= width * size;
                size *= row == 0 ? 1 : 2;
            }

            long entry = (row * width) + (offset / size);
            long entries = block + 5 + file.AddressSize + offsetSize;
            block = file.Block(entries + (entry * file.AddressSize), file.AddressSize).Address();
            offset %= size;
            isDirect = size <= maxDirectSize;
        }

        return file.Block(block + offset, identifier.Number(identifier.Remaining));
    }

    /// <summary>An object too large for a block lies apart, and a tree has its address, length and number.</summary>
    private Hdf5Cursor FindHuge(long number)
    {
        foreach (Hdf5Cursor record in Hdf5Trees.Version2(file, hugeIndex))
        {
            (long address, long length) = (record.Address(), record.Length());
            if (record.Length() == number)
            {
                return file.Block(address, length);
            }
        }

        throw Hdf5File.Damaged();
    }
}
