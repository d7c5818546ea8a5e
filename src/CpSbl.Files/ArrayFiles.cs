namespace CpSbl.Files;

/// <summary>Reads and writes named arrays. Content tells the format of an input; the extension, of an output.</summary>
internal static class ArrayFiles
{
    private static readonly Output[] Outputs =
    [
        new([".mat"], MatWriter.Write, BatchAxes.Trailing),
        new([".npz"], NpzFormat.Write),
        new([".npy"], (stream, arrays, _) => NpyFormat.Write(stream, arrays[0].Array), HoldsOneArray: true),
        new([".h5", ".hdf5"], Hdf5Writer.Write),
        new([".csv"], (stream, arrays, _) => CsvWriter.Write(stream, arrays[0]), HoldsOneArray: true),
    ];

    private delegate void Writer(Stream stream, IReadOnlyList<NamedArray> arrays, IReadOnlyList<NamedText> texts);

    /// <summary>Lists a file's variables. Their values are decoded when they are first used.</summary>
    public static DataFile Read(string path) => DataFileBuilder.Blame(path, () => Parse(path, ByteStore.Open(path)));

    /// <summary>As <see cref="Read(string)"/>, for contents that are already at hand.</summary>
    public static DataFile Read(string path, byte[] contents) =>
        DataFileBuilder.Blame(path, () => Parse(path, ByteStore.Of(contents)));

    /// <summary>Writes atomically, keeping names, shapes and types. A one-array format drops the texts.</summary>
    public static void Write(string path, IReadOnlyList<NamedArray> arrays, IReadOnlyList<NamedText>? texts = null)
    {
        Output output = OutputFor(path);
        texts ??= [];
        if (output.HoldsOneArray && arrays.Count != 1)
        {
            throw new InvalidInputException(
                $"Cannot write {path}: the format holds one array, and there are {arrays.Count}. " +
                "Choose one with --var NAME, or write .npz, .mat or .h5.");
        }

        foreach (NamedArray variable in arrays)
        {
            variable.Array.Load();
        }

        try
        {
            AtomicFile.Write(path, stream => output.Write(stream, arrays, texts));
        }
        catch (InvalidDataException fault)
        {
            throw new InvalidInputException($"Cannot write {path}: {fault.Message}.");
        }
    }

    /// <summary>Writes to a stream, in the format of the file <paramref name="name"/>.</summary>
    public static void Write(
        Stream stream, string name, IReadOnlyList<NamedArray> arrays, IReadOnlyList<NamedText> texts) =>
        OutputFor(name).Write(stream, arrays, texts);

    /// <summary>Refuses, before any work, an output of unknown format, unwritable, or among the inputs.</summary>
    public static void EnsureWritable(string path, params IEnumerable<string> inputs)
    {
        AtomicFile.EnsureWritable(path, inputs);
        _ = OutputFor(path);
    }

    /// <summary>Where the users of an output's format expect batch axes.</summary>
    public static BatchAxes BatchAxesOf(string path) => OutputFor(path).BatchAxes;

    /// <summary>Whether an output's format has room for a single array only.</summary>
    public static bool HoldsOneArray(string path) => OutputFor(path).HoldsOneArray;

    private static DataFile Parse(string path, ByteStore bytes)
    {
        var file = new DataFileBuilder(path, bytes);
        return bytes switch
        {
            { Length: 0 } => throw new InvalidDataException("it is empty"),
            _ when NpyFormat.Recognises(bytes) => NpyFormat.Read(file),
            _ when NpzFormat.Recognises(bytes) => NpzFormat.Read(file),
            _ when Mat5Reader.Recognises(bytes) => Mat5Reader.Read(file),
            _ when Hdf5Reader.Recognises(bytes) => Hdf5Reader.Read(file),
            _ when Mat4Reader.Recognises(bytes) => Mat4Reader.Read(file),
            _ => TextDecoding.Sniff(bytes) switch
            {
                { } head when OctaveTextReader.Recognises(head) => OctaveTextReader.Read(file),
                { } head when !head.StartsWith("MATLAB ", StringComparison.Ordinal) || !head.Contains("MAT-file") =>
                    CsvReader.Read(file),
                _ => throw new InvalidDataException(DescribeUnreadable(bytes.Head(64))),
            },
        };
    }

    private static string DescribeUnreadable(ReadOnlySpan<byte> head) => head switch
    {
        _ when head.StartsWith("MATLAB "u8) => "it is a MAT file that is cut short or damaged; copy or save it again",
        _ when head.StartsWith("Octave-1"u8) => "it is in Octave's binary format; save it with -v7",
        [0x1F, 0x8B, ..] => "it is compressed with gzip; unpack it with gunzip",
        [0x80, <= 5, ..] => "it is a Python pickle, which is never loaded; save the arrays with numpy.savez",
        [0xD0, 0xCF, 0x11, 0xE0, ..] => "it is an Office workbook or document; save the sheet as CSV",
        _ => "it is not a MAT, HDF5, NumPy, Octave text or CSV file",
    };

    private static Output OutputFor(string path) =>
        Array.Find(Outputs, output => output.Extensions.Contains(Path.GetExtension(path).ToLowerInvariant()))
        ?? throw new InvalidInputException(
            $"Cannot write {path}: the extension chooses the format, and must be one of " +
            $"{string.Join(", ", Outputs.SelectMany(output => output.Extensions))}.");

    private sealed record Output(
        string[] Extensions, Writer Write, BatchAxes BatchAxes = BatchAxes.Leading, bool HoldsOneArray = false);
}
