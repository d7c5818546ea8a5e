namespace CpSbl.Files;

/// <summary>An array and its name. A struct's field or a group's member has a dotted name: <c>rx.data</c>.</summary>
internal sealed record NamedArray(string Name, NumericArray Array);

/// <summary>A short line of text and its name.</summary>
internal sealed record NamedText(string Name, string Text);

/// <summary>A variable that cannot be used, and what it is instead, such as "a cell array".</summary>
internal sealed record SkippedVariable(string Name, string Reason);

/// <summary>What a file holds.</summary>
/// <param name="Path">The path as the user gave it.</param>
/// <param name="Format">The format found from the content, such as "MAT v7".</param>
/// <param name="BatchAxesTrail">Whether batch axes follow the matrix (MATLAB, Octave) or lead (NumPy, HDF5).</param>
/// <param name="Arrays">The numeric variables, in the file's order.</param>
/// <param name="Texts">The variables that are one short line of text.</param>
/// <param name="Skipped">All other variables.</param>
internal sealed record DataFile(
    string Path,
    string Format,
    bool BatchAxesTrail,
    IReadOnlyList<NamedArray> Arrays,
    IReadOnlyList<NamedText> Texts,
    IReadOnlyList<SkippedVariable> Skipped)
{
    private const int NamesListed = 30;

    /// <summary>Whether the format stores no names (.npy, CSV), so that the array is named after the file.</summary>
    public bool HoldsOneUnnamedArray { get; init; }

    public BatchAxes BatchAxes => BatchAxesTrail ? BatchAxes.Trailing : BatchAxes.Leading;

    /// <summary>The variables as a phrase for a message: <c>Y (256 x 20), notes (a cell array)</c>.</summary>
    public string Contents
    {
        get
        {
            string[] all =
            [
                .. Arrays.Select(variable => $"{variable.Name} ({variable.Array.ShapeText})"),
                .. Texts.Select(variable => $"{variable.Name} (text)"),
                .. Skipped.Select(variable => $"{variable.Name} ({variable.Reason})"),
            ];
            string more = all.Length > NamesListed ? $" and {all.Length - NamesListed} more" : "";
            return all.Length == 0 ? "no variables" : string.Join(", ", all.Take(NamesListed)) + more;
        }
    }

    /// <summary>The array of that name, or else the only one of that name in another letter case.</summary>
    /// <param name="name">A name, in which HDF5's slashes may stand for the dots.</param>
    public NamedArray? Find(string name)
    {
        if (Arrays.FirstOrDefault(variable => variable.Name == name) is { } exact)
        {
            return exact;
        }

        string dotted = name.TrimStart('/').Replace('/', '.');
        NamedArray[] alike = [.. Arrays.Where(other => other.Name.Equals(dotted, StringComparison.OrdinalIgnoreCase))];
        return alike.Length <= 1
            ? alike.FirstOrDefault()
            : alike.FirstOrDefault(variable => variable.Name == dotted) ?? throw new InvalidInputException(
                name, $"{Path}: '{name}' could be {string.Join(" or ", alike.Select(a => a.Name))}; give it exactly.");
    }

    /// <summary>As <see cref="Find"/>, but a missing array is an error that lists what the file holds.</summary>
    public NamedArray Require(string name) => Find(name)
        ?? throw new InvalidInputException(name, $"{Path} has no numeric array '{name}'. It holds {Contents}.");
}
