namespace CpSbl.Files;

/// <summary>Walks the two arrays that index chunks since HDF5 1.10, giving the entries in use.</summary>
internal static class Hdf5Arrays
{
    /// <summary>A block's signature, version and client, which the address of the array's header follows.</summary>
    private const int PrefixSize = 6;
    private const int ChecksumSize = 4;

    public static IEnumerable<(long Index, Hdf5Cursor Entry)> Fixed(Hdf5File file, long address)
    {
        Hdf5Cursor header = file.Block(address, "FAHD"u8, 20).Skip(2);
        var pages = new Pages(file, EntrySize: header.Byte(), Bits: header.Byte());
        long count = header.Length(), block = header.Address();
        if (block < 0)
        {
            return [];
        }

        int prefixSize = PrefixSize + file.AddressSize;
        long mapSize = (pages.CountFor(count) + 7) / 8;
        byte[] map = file.Block(block, "FADB"u8, prefixSize + mapSize).Skip(prefixSize - 4).Bytes(mapSize).ToArray();
        return pages.Entries(block + prefixSize + mapSize, first: 0, count, map, firstBit: 0);
    }

    /// <summary>
    /// The first entries lie in an index block. The rest lie in data blocks, in groups of which group g has 2^(g/2)
    /// blocks of 2^((g+1)/2) times the least length. The first groups' addresses are in the index block too.
    /// </summary>
    public static IEnumerable<(long Index, Hdf5Cursor Entry)> Extensible(Hdf5File file, long address)
    {
        Hdf5Cursor header = file.Block(address, "EAHD"u8, 64).Skip(2);
        int entrySize = header.Byte(), offsetSize = (header.Byte() + 7) / 8, inlineCount = header.Byte();
        int leastLength = header.Byte(), inlineGroups = 2 * BitOperations.Log2((uint)header.Byte());
        var pages = new Pages(file, entrySize, Bits: header.Byte());
        long used = header.Skip(4 * file.LengthSize).Length(), indexBlock = header.Skip(file.LengthSize).Address();
        if (indexBlock < 0)
        {
            yield break;
        }

        Hdf5Cursor index = file.Block(indexBlock, "EAIB"u8, 4096).Skip(2 + file.AddressSize);
        long next = 0;
        for (; next < inlineCount; next++)
        {
            yield return (next, index.Take(entrySize));
        }

        int prefixSize = PrefixSize + file.AddressSize + offsetSize;
        for (int group = 0; next < used; group++)
        {
            long blocks = group < 64 ? 1L << (group / 2) : throw Hdf5File.Damaged();
            long length = (long)leastLength << ((group + 1) / 2), pageCount = pages.CountFor(length);
            long mapSize = group < inlineGroups ? 0 : blocks * ((pageCount + 7) / 8);
            Hdf5Cursor? addresses = group < inlineGroups ? index : index.Address() is >= 0 and long list
                ? file.Block(list, "EASB"u8, prefixSize + mapSize + (blocks * file.AddressSize)).Skip(prefixSize - 4)
                : null;
            byte[] map = addresses?.Bytes(mapSize).ToArray() ?? [];
            for (long i = 0; addresses is not null && i < blocks; i++)
            {
                long block = addresses.Address();
                foreach ((long, Hdf5Cursor) entry in
                    block < 0 ? [] : pages.Entries(block + prefixSize, next + (i * length), length, map, i * pageCount))
                {
                    yield return entry;
                }
            }

            next += blocks * length;
        }
    }

    private static bool IsSet(byte[] map, long bit) =>
        bit / 8 < map.Length ? (map[bit / 8] & (0x80 >> (int)(bit % 8))) != 0 : throw Hdf5File.Damaged();

    /// <summary>A long block is cut into pages of 2^Bits entries, and a bit map tells which were written.</summary>
    private sealed record Pages(Hdf5File File, int EntrySize, int Bits)
    {
        private long Length => Bits <= 24 && EntrySize > 0 ? 1L << Bits : throw Hdf5File.Damaged();

        public long CountFor(long entries) => entries > Length ? ((entries - 1) / Length) + 1 : 0;

        public IEnumerable<(long, Hdf5Cursor)> Entries(long start, long first, long count, byte[] map, long firstBit)
        {
            bool isPaged = CountFor(count) > 0;
            for (long page = 0; page * Length < count; page++)
            {
                long length = Math.Min(Length, count - (page * Length));
                if (isPaged && !IsSet(map, firstBit + page))
                {
                    continue;
                }

                long offset = isPaged ? ChecksumSize + (page * ((Length * EntrySize) + ChecksumSize)) : 0;
                Hdf5Cursor entries = File.Block(start + offset, length * EntrySize);
                for (long i = 0; i < length; i++)
                {
                    yield return (first + (page * Length) + i, entries.Take(EntrySize));
                }
            }
        }
    }
}
