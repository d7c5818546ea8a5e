namespace CpSbl.Files;

/// <summary>The model's variables, as found in a user's files or handed over from another language.</summary>
internal sealed record VariableSet(IReadOnlyList<Variable> All, IReadOnlyList<DataFile> Files)
{
    /// <summary>The axes of <see cref="Measured"/>, if the user named them.</summary>
    public Axis[]? Axes { get; init; }

    /// <summary>Warnings of what bore a variable's name, but could not be it.</summary>
    public IReadOnlyList<string> PassedOver { get; init; } = [];

    /// <summary>Y, or else the H_ls that stands for it.</summary>
    public Variable Measured => this[Role.Received] ?? this[Role.NoisyChannel] ?? Require(Role.Received);

    public Variable? this[Role role] => All.FirstOrDefault(variable => variable.Role == role);

    /// <summary>
    /// Finds each variable by its name, in any letter case: at the top of any file, or else in the struct that holds Y.
    /// </summary>
    /// <param name="files">The inputs.</param>
    /// <param name="renames">Texts such as <c>Y=rx.data</c>; <c>H=</c> leaves H out.</param>
    /// <param name="numbers">Values that take the place of the files' own.</param>
    public static VariableSet Find(
        IReadOnlyList<DataFile> files, IEnumerable<string> renames, IEnumerable<Variable> numbers) =>
        VariableSearch.Run(files, renames, numbers);

    public Variable Require(Role role) => this[role] ?? throw new InvalidInputException(
        $"{role.Name} is missing: the {role.Meaning}." + (Files.Count == 0 ? "" :
            $" {VariableSearch.Contents(Files)} Name yours with --var {role.Name}=NAME, or add the file that holds "
            + "it."));

    /// <summary>The same variables, read with their batch axes on this side whatever their files' formats.</summary>
    public VariableSet With(BatchAxes side) =>
        this with { All = [.. All.Select(v => SiteFile.Is(v.File) ? v : v with { BatchAxes = side })] };

    /// <summary>
    /// The fault with the file in front, and with the way out if an array was taken for what it is not.
    /// </summary>
    public InvalidInputException Blame(InvalidInputException fault, string where = "")
    {
        // A fault in no variable, such as a damaged file's, says where it is itself.
        if (fault.Variable is null)
        {
            return fault;
        }

        Variable? culprit = All.FirstOrDefault(variable => variable.Role.Name == fault.Variable);
        Variable? measured = this[Role.Received] ?? this[Role.NoisyChannel];
        string origin = (culprit ?? measured)?.Origin ?? "";
        string hint = culprit is { File: not null, Role: { IsRequired: false } role }
            && (role.Name.Length == 1 || (role.MayBeUnrelated && !culprit.IsChosen && !SiteFile.Is(culprit.File)))
            ? $" If '{culprit.StoredName}' is something else, leave it out with --var {role.Name}=."
            : culprit is null && measured?.Role == Role.NoisyChannel ? " H_ls stands for Y, with P = I."
            : "";
        string place = string.Join(", ", new[] { origin, where }.Where(part => part.Length > 0));
        return new(fault.Variable, $"{place}{(place.Length > 0 ? ": " : "")}{fault.Message}{hint}");
    }

    /// <summary>The guesses and omissions that could make an estimate quietly wrong.</summary>
    public IEnumerable<string> Warnings() => Files
        .Where(file => !SiteFile.Is(file) && All.All(variable => variable.File != file))
        .Select(file => $"Nothing in {file.Path} is used. It holds {file.Contents}; say what that is with --var.")
        .Concat(All
            .Where(v => (v.StoredName, v.Role.Name) is ("w", "W") or ("f", "F"))
            .Where(v => v.File is { HoldsOneUnnamedArray: false })
            .Select(v => $"'{v.StoredName}' is taken for {v.Role.Name} ({v.Role.Meaning}). If it is something else, "
                + $"leave it out with --var {v.Role.Name}=."))
        .Concat(PassedOver)
        .Concat(All.Select(variable => variable.Warning).OfType<string>())
        .Concat(All
            .Where(v => v.Role == Role.Pilots && Measured.Role == Role.NoisyChannel)
            .Select(_ => "P is not used: there is no Y, so H_ls stands for it, with P = I."))
        .Concat(
            from array in Files.SelectMany(file => file.Arrays.Concat(file.Attributes))
            let role = Role.Resembling(array.Name.Split(DataFile.AttributeMark)[^1])
            where role is not null && !array.Name.Equals(role.Name, StringComparison.OrdinalIgnoreCase)
            where !All.Any(v => v.Array == array.Array || v.Role == role || v.Role == role.Alternative)
            select $"'{array.Name}' is not used. If it is the {role.Meaning}, give --var {role.Name}={array.Name}.");
}
