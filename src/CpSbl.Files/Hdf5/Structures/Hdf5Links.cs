namespace CpSbl.Files;

/// <summary>Where a group's member is: at an address, at a path in this file, or (neither) in another file.</summary>
internal sealed record Hdf5Link(long? Address = null, string? Path = null);

/// <summary>Lists a group's members from any of the three forms in which HDF5 keeps them.</summary>
internal static class Hdf5Links
{
    public static OrderedDictionary<string, Hdf5Link> Of(Hdf5Object group)
    {
        IEnumerable<(string, Hdf5Link)> found = group.All(Hdf5Message.SymbolTable).FirstOrDefault() is { } table
            ? FromSymbolTable(group.File, table.Address(), table.Address())
            : group.All(Hdf5Message.Link).Concat(DenseMessages(group)).Select(FromMessage);
        var links = new OrderedDictionary<string, Hdf5Link>();
        foreach ((string name, Hdf5Link link) in found)
        {
            FileLimits.CheckVariables(links.Count);
            if (!links.TryAdd(name, link))
            {
                throw Hdf5File.Damaged();
            }
        }

        return links;
    }

    private static IEnumerable<(string, Hdf5Link)> FromSymbolTable(Hdf5File file, long tree, long heapAddress)
    {
        Hdf5Cursor heap = file.Block(heapAddress, "HEAP"u8, 28).Skip(4);
        long heapSize = heap.Length();
        Hdf5Cursor names = file.Block(heap.Skip(file.LengthSize).Address(), heapSize);
        int entrySize = file.LengthSize + file.AddressSize + 24;
        foreach ((_, long node) in Hdf5Trees.Version1(file, tree, file.LengthSize))
        {
            int count = file.Block(node, "SNOD"u8, 4).Skip(2).UInt16();
            Hdf5Cursor entries = file.Block(node + 8, count * entrySize);
            for (int i = 0; i < count; i++)
            {
                Hdf5Cursor entry = entries.Take(entrySize);
                string name = names.Copy().Skip(entry.Length()).TerminatedText();
                long address = entry.Address();
                yield return (name, entry.UInt32() == 2
                    ? new Hdf5Link(Path: names.Copy().Skip(entry.Skip(4).UInt32()).TerminatedText())
                    : new Hdf5Link(address));
            }
        }
    }

    // A record of the index is the hash of a name, then a place in the heap.
    private static IEnumerable<Hdf5Cursor> DenseMessages(Hdf5Object group) =>
        group.DenseMessages(Hdf5Message.LinkInfo, orderSize: 8, record => record.Skip(4));

    private static (string, Hdf5Link) FromMessage(Hdf5Cursor message)
    {
        int flags = message.Skip(1).Byte();
        bool hasOrder = (flags & 0x04) != 0, hasKind = (flags & 0x08) != 0, hasEncoding = (flags & 0x10) != 0;
        int kind = hasKind ? message.Byte() : 0;
        string name = message.Text(message.Skip((hasOrder ? 8 : 0) + (hasEncoding ? 1 : 0)).Number(1 << (flags & 3)));
        return (name, kind switch
        {
            0 => new Hdf5Link(message.Address()),
            1 => new Hdf5Link(Path: message.Text(message.UInt16())),
            _ => new Hdf5Link(),
        });
    }
}
