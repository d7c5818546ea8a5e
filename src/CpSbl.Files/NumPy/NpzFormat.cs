using System.IO.Compression;

namespace CpSbl.Files;

/// <summary>NumPy's .npz: a zip archive of .npy files.</summary>
internal static class NpzFormat
{
    private const string Suffix = ".npy";

    /// <summary>A fixed date makes the same arrays give the same bytes.</summary>
    private static readonly DateTimeOffset Epoch = new(1980, 1, 1, 0, 0, 0, TimeSpan.Zero);

    public static bool Recognises(ByteStore store) =>
        store.Head(4) is [(byte)'P', (byte)'K', 3, 4] or [(byte)'P', (byte)'K', 5, 6];

    public static DataFile Read(DataFileBuilder file)
    {
        foreach (ZipArchiveEntry entry in ListEntries(file.Bytes))
        {
            if (entry.FullName == "[Content_Types].xml" || entry.Name == "data.pkl")
            {
                throw new InvalidDataException(entry.Name == "data.pkl"
                    ? "it is a PyTorch file, whose pickles are never loaded; save the arrays with numpy.savez"
                    : "it is an Office workbook or document; save the sheet as CSV");
            }

            if (!entry.FullName.EndsWith(Suffix, StringComparison.OrdinalIgnoreCase))
            {
                file.Skip(entry.FullName, "not a .npy file");
                continue;
            }

            string name = entry.FullName[..^Suffix.Length].Replace('/', '.');
            file.WithinLimits(name, () => ReadEntry(file, name, entry));
        }

        return file.Build("NumPy .npz", batchAxesTrail: false);
    }

    public static void Write(Stream stream, IReadOnlyList<NamedArray> arrays, IReadOnlyList<NamedText> texts)
    {
        using var archive = new ZipArchive(stream, ZipArchiveMode.Create, leaveOpen: true);
        foreach ((string name, NumericArray array) in arrays)
        {
            using Stream entry = CreateEntry(archive, name);
            NpyFormat.Write(entry, array);
        }

        foreach ((string name, string text) in texts)
        {
            using Stream entry = CreateEntry(archive, name);
            NpyFormat.Write(entry, text);
        }
    }

    private static void ReadEntry(DataFileBuilder file, string name, ZipArchiveEntry entry)
    {
        file.Budget.Check(name, (ulong)entry.Length);
        var store = new UnpackingStore(entry.Open, entry.Length, bytes => file.Budget.Spend(name, bytes), entry.Crc32);
        if (NpyFormat.Recognises(store))
        {
            NpyFormat.ReadVariable(file, name, store);
        }
        else
        {
            file.Skip(name, "not a .npy file");
        }
    }

    private static ZipArchiveEntry[] ListEntries(ByteStore store)
    {
        try
        {
            return [.. new ZipArchive(store.AsStream()).Entries];
        }
        catch (Exception fault) when (fault is InvalidDataException or IOException)
        {
            throw new InvalidDataException("its zip directory is cut short or damaged; copy or save it again");
        }
    }

    private static Stream CreateEntry(ZipArchive archive, string name)
    {
        // Noisy doubles barely compress.
        ZipArchiveEntry entry = archive.CreateEntry(name + Suffix, CompressionLevel.NoCompression);
        entry.LastWriteTime = Epoch;
        return entry.Open();
    }
}
