namespace CpSbl.Files;

/// <summary>Walks HDF5's two kinds of B-tree. Each step goes down a level, so no walk can circle.</summary>
internal static class Hdf5Trees
{
    private const int MaxDepth = 16;

    /// <summary>A version 2 node's signature, version, type and checksum.</summary>
    private const int NodeOverhead = 10;

    /// <summary>Each leaf's key and the address that it points to.</summary>
    public static IEnumerable<(Hdf5Cursor Key, long Child)> Version1(
        Hdf5File file, long address, int keySize, int parentLevel = MaxDepth)
    {
        Hdf5Cursor header = file.Block(address, "TREE"u8, 4);
        int level = header.Skip(1).Byte(), count = level < parentLevel ? header.UInt16() : throw Hdf5File.Damaged();
        Hdf5Cursor node = file.Block(address + 8 + (2 * file.AddressSize), count * (keySize + file.AddressSize));
        for (int i = 0; i < count; i++)
        {
            (Hdf5Cursor Key, long Child) entry = (node.Take(keySize), node.Address());
            foreach ((Hdf5Cursor, long) leaf in level == 0 ? [entry] : Version1(file, entry.Child, keySize, level))
            {
                yield return leaf;
            }
        }
    }

    /// <summary>Every record, in no particular order.</summary>
    public static IEnumerable<Hdf5Cursor> Version2(Hdf5File file, long address)
    {
        Hdf5Cursor header = file.Block(address, "BTHD"u8, 32);
        long nodeSize = header.Skip(2).UInt32();
        int recordSize = header.UInt16(), depth = header.UInt16();
        if (recordSize == 0 || depth > MaxDepth)
        {
            throw Hdf5File.Damaged();
        }

        // A pointer to a child also counts the records in it and below it, in as few bytes as can hold the most.
        long most = (nodeSize - NodeOverhead) / recordSize;
        int countSize = BytesFor(most);
        var totalSizes = new int[depth + 1];
        for (int level = 1; level <= depth; level++)
        {
            int pointerSize = file.AddressSize + countSize + totalSizes[level - 1];
            long records = (nodeSize - NodeOverhead - pointerSize) / (recordSize + pointerSize);
            most = ((records + 1) * most) + records;
            totalSizes[level] = BytesFor(most);
        }

        long root = header.Skip(2).Address();
        return root < 0 ? [] : Walk(root, header.UInt16(), depth);

        IEnumerable<Hdf5Cursor> Walk(long nodeAddress, long count, int level)
        {
            Hdf5Cursor node = file.Block(nodeAddress, level == 0 ? "BTLF"u8 : "BTIN"u8, nodeSize).Skip(2);
            for (long i = 0; i < count; i++)
            {
                yield return node.Take(recordSize);
            }

            for (long i = 0; level > 0 && i <= count; i++)
            {
                foreach (Hdf5Cursor record in Walk(node.Address(), node.Number(countSize), level - 1))
                {
                    yield return record;
                }

                node.Skip(totalSizes[level - 1]);
            }
        }
    }

    public static int BytesFor(long value) => (BitOperations.Log2((ulong)value) / 8) + 1;
}
