namespace CpSbl.Files;

/// <summary>An array and its name. A struct's field or a group's member has a dotted name: <c>rx.data</c>.</summary>
internal sealed record NamedArray(string Name, NumericArray Array)
{
    /// <summary>Why these may not be the values that the user means; to be said if the array is used.</summary>
    public string? Warning { get; init; }

    /// <summary>What a text file may call the array's rows or columns, the likeliest last.</summary>
    public IReadOnlyList<TableHeader> Headers { get; init; } = [];
}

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
    /// <summary>Stands between an attribute's owner and its name: <c>Y@noise_var</c>, or <c>@rho</c>.</summary>
    public const char AttributeMark = '@';

    private const int NamesListed = 30;

    /// <summary>HDF5's numeric attributes. They describe the arrays, and do not count among them.</summary>
    public IReadOnlyList<NamedArray> Attributes { get; init; } = [];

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
                .. Arrays.Concat(Attributes).Select(variable => $"{variable.Name} ({variable.Array.ShapeText})"),
                .. Texts.Select(variable => $"{variable.Name} (text)"),
                .. Skipped.Select(variable => $"{variable.Name} ({variable.Reason})"),
            ];
            string more = all.Length > NamesListed ? $" and {all.Length - NamesListed} more" : "";
            return all.Length == 0 ? "no variables" : string.Join(", ", all.Take(NamesListed)) + more;
        }
    }

    /// <summary>
    /// The array of that name, or else the only one of that name in another letter case; failing both, an attribute.
    /// </summary>
    /// <param name="name">A name, in which HDF5's slashes may stand for the dots.</param>
    public NamedArray? Find(string name) =>
        Among(Arrays, name, array => array.Name)
        ?? Among(Attributes, name, attribute => attribute.Name)
        ?? Among(Attributes, name, AsMember);

    /// <summary>As <see cref="Find"/>, but a missing array is an error that lists what the file holds.</summary>
    public NamedArray Require(string name) => Find(name)
        ?? throw new InvalidInputException(name, $"{Path} has no numeric array '{name}'. It holds {Contents}.");

    /// <summary>The attributes as variables for another file: members of their group, where that is free.</summary>
    public IEnumerable<NamedArray> AttributesAsArrays()
    {
        ILookup<string, string> taken = Arrays.Select(array => array.Name).Concat(Texts.Select(text => text.Name))
            .Concat(Attributes.Select(attribute => Split(attribute).Owner))
            .ToLookup(name => name, StringComparer.OrdinalIgnoreCase);
        HashSet<string> datasets = [.. Arrays.Select(array => array.Name), .. Texts.Select(text => text.Name)];
        return Attributes.Select(attribute =>
            taken.Contains(AsMember(attribute)) || datasets.Contains(Split(attribute).Owner)
                ? attribute
                : attribute with { Name = AsMember(attribute) });
    }

    // One letter, such as W for a bandwidth or P for a count, is too easily taken for a matrix of the model.
    private static string AsMember(NamedArray attribute) => Split(attribute) is (string owner, { Length: > 1 } own)
        ? (owner.Length == 0 ? own : $"{owner}.{own}")
        : attribute.Name;

    private static (string Owner, string Own) Split(NamedArray attribute)
    {
        int mark = attribute.Name.LastIndexOf(AttributeMark);
        return (attribute.Name[..mark], attribute.Name[(mark + 1)..]);
    }

    private NamedArray? Among(IReadOnlyList<NamedArray> candidates, string name, Func<NamedArray, string> nameOf)
    {
        if (candidates.FirstOrDefault(variable => nameOf(variable) == name) is { } exact)
        {
            return exact;
        }

        string dotted = name.TrimStart('/').Replace('/', '.');
        NamedArray[] alike =
            [.. candidates.Where(other => nameOf(other).Equals(dotted, StringComparison.OrdinalIgnoreCase))];
        return alike.Length <= 1
            ? alike.FirstOrDefault()
            : alike.FirstOrDefault(variable => nameOf(variable) == dotted) ?? throw new InvalidInputException(
                name, $"{Path}: '{name}' could be {string.Join(" or ", alike.Select(a => a.Name))}; give it exactly.");
    }
}
