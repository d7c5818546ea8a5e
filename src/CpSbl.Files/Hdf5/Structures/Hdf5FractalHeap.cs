namespace CpSbl.Files;

/// <summary>
/// A heap laid out as a table of blocks, whose size doubles with each row after the second. A block above a certain
/// size is itself such a table.
/// </summary>
internal sealed class Hdf5FractalHeap
{
    private readonly Hdf5File file;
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
        width = header.Skip(10 + (10 * file.LengthSize) + (2 * file.AddressSize)).UInt16();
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
        long offset = identifier.Skip(1).Number(offsetSize), block = root;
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
}
