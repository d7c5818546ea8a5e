namespace CpSbl.Files;

/// <summary>
/// Collects the variables that a reader finds. Readers report a fault as an <see cref="InvalidDataException"/> with a
/// phrase; this class puts the file's name to it, also when it shows only as the values are decoded.
/// </summary>
internal sealed class DataFileBuilder(string path, ByteStore bytes)
{
    private readonly List<NamedArray> arrays = [];
    private readonly List<NamedArray> attributes = [];
    private readonly List<NamedText> texts = [];
    private readonly List<SkippedVariable> skipped = [];
    private string? oversized;
    private int visited;

    public ByteStore Bytes => bytes;

    public UnpackingBudget Budget { get; } = new(bytes.Length);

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

    public void Add(string name, NumericArray array) => Add(new NamedArray(name, array));

    /// <summary>Adds an array. Its warning, if it has one, is a phrase that follows the file's name.</summary>
    public void Add(NamedArray variable)
    {
        CountVariable();
        string name = Printable(variable.Name);
        arrays.Add(variable with
        {
            Name = name,
            Array = variable.Array.Guarded(load => Blame($"{path}, variable '{name}'", load)),
            Warning = variable.Warning is null ? null : $"{path} {variable.Warning}.",
        });
    }

    /// <summary>Adds an attribute of a group or a dataset. A file may have any number, so the rest are left.</summary>
    public void AddAttribute(string owner, string name, NumericArray array)
    {
        if (attributes.Count < FileLimits.Variables)
        {
            attributes.Add(new NamedArray(Printable($"{owner}{DataFile.AttributeMark}{name}"), array));
        }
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

    /// <summary>
    /// Reads one variable, or skips it if it is over a limit. That is an error only if the file has no other array.
    /// </summary>
    public void WithinLimits(string name, Action read)
    {
        try
        {
            read();
        }
        catch (OverLimitException fault)
        {
            Skip(name, fault.Reason);
            oversized ??= $"'{name}' is {fault.Reason}";
        }
    }

    /// <summary>Notes a struct or group at <paramref name="depth"/>, counted from 1.</summary>
    public void Enter(int depth)
    {
        CountVariable();
        FileLimits.CheckNesting(depth);
    }

    public DataFile Build(string format, bool batchAxesTrail) => arrays.Count > 0 || oversized is null
        ? DistinctNames.Of(new(path, format, batchAxesTrail, arrays, texts, skipped) { Attributes = attributes })
        : throw new InvalidDataException(oversized);

    /// <summary>Keeps a file's bytes from acting on the terminal that shows them.</summary>
    private static string Printable(string text) =>
        text.Any(char.IsControl) ? string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c)) : text;

    private void CountVariable() => FileLimits.CheckVariables(++visited);
}
