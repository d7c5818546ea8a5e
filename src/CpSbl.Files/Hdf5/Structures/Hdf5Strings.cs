namespace CpSbl.Files;

/// <summary>A string is stored in place if its length is fixed, and otherwise in a global heap.</summary>
internal static class Hdf5Strings
{
    /// <summary>The text of an entry; null if it is too long.</summary>
    public static string? Read(Hdf5File file, Hdf5Datatype type, Hdf5Cursor entry)
    {
        if (type.Class == Hdf5Class.String)
        {
            return entry.Text(type.Size);
        }

        long length = entry.UInt32();
        return length == 0 ? "" : length > FileLimits.TextLength
            ? null
            : FindInHeap(file.GlobalHeapAt(entry.Address()), entry.UInt32()).Text(length);
    }

    private static Hdf5Cursor FindInHeap(Hdf5Cursor heap, long index)
    {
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
