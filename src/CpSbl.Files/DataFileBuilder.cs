namespace CpSbl.Files;

/// <summary>
/// Collects the variables that a reader finds. Readers report a fault as an <see cref="InvalidDataException"/> with a
/// phrase; this class puts the file's name to it, also when it shows only as the values are decoded.
/// </summary>
internal sealed class DataFileBuilder(string path, ByteStore bytes)
{
    private readonly List<NamedArray> arrays = [];
    private readonly List<NamedText> texts = [];
    private readonly List<SkippedVariable> skipped = [];
    private string? oversized;
    private int visited;
    private double unpackedBytes;

    public ByteStore Bytes => bytes;

    /// <summary>The name of the array in a format that stores none.</summary>
    public string Stem => Path.GetFileNameWithoutExtension(path);

    /// <summary>Runs <paramref name="read"/>, naming <paramref name="subject"/> in any fault of the input.</summary>
    public static T Blame<T>(string subject, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception fault) when (fault is InvalidDataException or IOException)
        {
            throw new InvalidInputException($"{subject}: {Printable(fault.Message).TrimEnd('.')}.");
        }
        catch (UnauthorizedAccessException)
        {
            throw new InvalidInputException($"{subject}: permission to read it is denied.");
        }
    }

    /// <summary>The name of a member of a struct or group.</summary>
    public static string Join(string parent, string member) => parent.Length + member.Length < FileLimits.NameLength
        ? (parent.Length == 0 ? member : $"{parent}.{member}")
        : throw new InvalidDataException($"a name is over the limit of {FileLimits.NameLength} characters");

    public void Add(string name, NumericArray array)
    {
        CountVariable();
        name = Printable(name);
        arrays.Add(new NamedArray(name, array.Guarded(load => Blame($"{path}, variable '{name}'", load))));
    }

    public void AddText(string name, string text)
    {
        CountVariable();
        texts.Add(new NamedText(Printable(name), Printable(text)));
    }

    public void Skip(string name, string reason)
    {
        CountVariable();
        skipped.Add(new SkippedVariable(Printable(name), Printable(reason)));
    }

    /// <summary>Skips a variable that is over a limit, which is an error if the file has no other array.</summary>
    public void SkipOversized(string name, string reason)
    {
        Skip(name, reason);
        oversized ??= $"'{name}' is {reason}";
    }

    /// <summary>Notes a struct or group at <paramref name="depth"/>, counted from 1.</summary>
    public void Enter(int depth)
    {
        CountVariable();
        FileLimits.CheckNesting(depth);
    }

    public bool CanUnpack(double count) => unpackedBytes + count <= FileLimits.UnpackedBytes(bytes.Length);

    /// <summary>Notes bytes that the file claims to unpack to.</summary>
    public void ClaimUnpacked(double count)
    {
        unpackedBytes += count;
        FileLimits.CheckExpansion(unpackedBytes, bytes.Length);
    }

    public DataFile Build(string format, bool batchAxesTrail) => arrays.Count > 0 || oversized is null
        ? new DataFile(path, format, batchAxesTrail, arrays, texts, skipped)
        : throw new InvalidDataException(oversized);

    /// <summary>Keeps a file's bytes from acting on the terminal that shows them.</summary>
    private static string Printable(string text) =>
        text.Any(char.IsControl) ? string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c)) : text;

    private void CountVariable() => FileLimits.CheckVariables(++visited);
}
