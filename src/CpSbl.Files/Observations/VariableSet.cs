namespace CpSbl.Files;

/// <summary>The model's variables, as found in a user's files or handed over from another language.</summary>
internal sealed class VariableSet(IReadOnlyList<Variable> variables, IReadOnlyList<DataFile> files)
{
    public IReadOnlyList<Variable> All => variables;

    public Variable? this[Role role] => variables.FirstOrDefault(variable => variable.Role == role);

    /// <summary>
    /// Finds each variable by its name, in any letter case: at the top of any file, or else in the struct that holds Y.
    /// </summary>
    /// <param name="files">The inputs.</param>
    /// <param name="renames">Texts such as <c>Y=rx.data</c>; <c>H=</c> leaves H out.</param>
    /// <param name="numbers">Values that take the place of the files' own.</param>
    public static VariableSet Find(
        IReadOnlyList<DataFile> files, IEnumerable<string> renames, IEnumerable<Variable> numbers)
    {
        List<Variable> found = [.. numbers];
        List<Role> settled = [.. found.Select(number => number.Role)];
        foreach (string rename in renames)
        {
            (Role role, string name) = ParseRename(rename);
            if (!settled.Contains(role) && name.Length > 0)
            {
                found.Add(Lookup(files, role, name) ?? throw new InvalidInputException(
                    $"--var {rename}: there is no numeric array '{name}'. {Contents(files)}"));
            }

            settled.Add(role);
        }

        // What the user names outranks the file's other way of saying the same.
        settled.AddRange(found.Select(variable => AlternativeTo(variable.Role)).OfType<Role>());
        foreach (Role role in Role.All.Where(role => !settled.Contains(role)))
        {
            if (Search(files, role, found) is { } variable && !found.Any(other => other.Array == variable.Array))
            {
                found.Add(variable);
            }
        }

        // MATLAB users write [] for "none".
        return new([.. found.Where(variable => variable.Role.IsRequired || variable.Array.Count > 0)], files);
    }

    public Variable Require(Role role) => this[role] ?? throw new InvalidInputException(
        $"{role.Name} is missing: the {role.Meaning}." + (files.Count == 0 ? "" :
            $" {Contents(files)} Name yours with --var {role.Name}=NAME, or add the file that holds it."));

    /// <summary>The same variables, read with their batch axes on this side whatever their files' formats.</summary>
    public VariableSet With(BatchAxes side) => new([.. variables.Select(v => v with { BatchAxes = side })], files);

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

        Variable? culprit = variables.FirstOrDefault(variable => variable.Role.Name == fault.Variable);
        string origin = (culprit ?? this[Role.Received])?.Origin ?? "";
        string hint = culprit is { File: not null, Role: { IsRequired: false, Name.Length: 1 } role }
            ? $" If '{culprit.StoredName}' is something else, leave it out with --var {role.Name}=."
            : "";
        string place = string.Join(", ", new[] { origin, where }.Where(part => part.Length > 0));
        return new(fault.Variable, $"{place}{(place.Length > 0 ? ": " : "")}{fault.Message}{hint}");
    }

    /// <summary>The guesses and omissions that could make an estimate quietly wrong.</summary>
    public IEnumerable<string> Warnings() => files
        .Where(file => variables.All(variable => variable.File != file))
        .Select(file => $"Nothing in {file.Path} is used. It holds {file.Contents}; say what that is with --var.")
        .Concat(variables
            .Where(v => (v.StoredName, v.Role.Name) is ("w", "W") or ("f", "F"))
            .Where(v => v.File is { HoldsOneUnnamedArray: false })
            .Select(v => $"'{v.StoredName}' is taken for {v.Role.Name} ({v.Role.Meaning}). If it is something else, "
                + $"leave it out with --var {v.Role.Name}=."))
        .Concat(
            from array in files.SelectMany(file => file.Arrays)
            let role = Role.Resembling(array.Name)
            where role is not null && !array.Name.Equals(role.Name, StringComparison.OrdinalIgnoreCase)
            where !variables.Any(v => v.Array == array.Array || v.Role == role || v.Role == AlternativeTo(role))
            select $"'{array.Name}' is not used. If it is the {role.Meaning}, give --var {role.Name}={array.Name}.");

    // The other way of saying the same.
    private static Role? AlternativeTo(Role role) =>
        role == Role.NoiseVariance ? Role.NoiseCovariance
        : role == Role.NoiseCovariance ? Role.NoiseVariance
        : role == Role.Spacing ? Role.Positions
        : role == Role.Positions ? Role.Spacing
        : null;

    private static (Role Role, string Name) ParseRename(string rename)
    {
        string[] parts = rename.Split('=', StringSplitOptions.TrimEntries);
        bool IsRole(string name) => Role.All.Any(role => role.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
        return parts switch
        {
            [string own, string role] when !IsRole(own) && IsRole(role) => throw new InvalidInputException(
                $"--var is '{rename}', but the model's name comes first: --var {role}={own}."),
            [_, string middle, _, ..] when middle.Contains(',') => throw new InvalidInputException(
                $"--var is '{rename}', but takes one variable; repeat --var for each."),
            [string role, _, ..] => (Role.Named(role), string.Join('=', parts[1..])),
            _ => throw new InvalidInputException($"--var is '{rename}', but must be like Y=rx_pilots or Y=rx.data."),
        };
    }

    private static Variable? Search(IReadOnlyList<DataFile> files, Role role, List<Variable> found)
    {
        string received = found.Find(variable => variable.Role == Role.Received)?.StoredName ?? "";
        string sibling = received[..(received.LastIndexOf('.') + 1)] + role.Name;
        Variable? variable = Lookup(files, role, sibling) ?? Lookup(files, role, role.Name);
        if (variable is null && role.IsRequired)
        {
            string[] fields = [.. files.SelectMany(file => file.Arrays).Select(array => array.Name)
                .Where(name => name.EndsWith($".{role.Name}", StringComparison.OrdinalIgnoreCase))];
            return fields is [string only] ? Lookup(files, role, only) : null;
        }

        foreach (DataFile file in variable is null ? files : [])
        {
            if ((file.Skipped.FirstOrDefault(skipped => skipped.Name == sibling)?.Reason
                ?? (file.Texts.Any(text => text.Name == sibling) ? "text" : null)) is { } reason)
            {
                throw new InvalidInputException(
                    $"{file.Path}: {sibling} is {reason}. Save it as numbers, or drop it with --var {role.Name}=.");
            }
        }

        // A lone f or w in a saved workspace is a frequency, not a matrix.
        return variable is { Array.Count: 1, Role: { Rank: 2, IsRequired: false } } && variable.StoredName != role.Name
            ? null
            : variable;
    }

    private static Variable? Lookup(IReadOnlyList<DataFile> files, Role role, string name)
    {
        Variable[] matches = [.. files.SelectMany(file =>
            (file.HoldsOneUnnamedArray && (name == file.Path || name == Path.GetFileName(file.Path))
                ? file.Arrays[0]
                : file.Find(name)) is { } array
                ? [new Variable(role, array.Array)
                {
                    File = file,
                    StoredName = array.Name,
                    BatchAxes = file.BatchAxes,
                }]
                : Array.Empty<Variable>())];
        Variable[] best = matches.Any(match => match.StoredName == name)
            ? [.. matches.Where(m => m.StoredName == name)]
            : matches;
        return best.Skip(1).FirstOrDefault(other => !AreEqual(best[0].Array, other.Array)) is { } rival
            ? throw new InvalidInputException(
                $"{best[0].File!.Path} and {rival.File!.Path} hold different values of '{name}'; keep only one.")
            : best.FirstOrDefault();
    }

    private static bool AreEqual(NumericArray a, NumericArray b) =>
        a.Count <= 1 << 20 && a.Squeeze().ShapeText == b.Squeeze().ShapeText
            && a.ToComplex().SequenceEqual(b.ToComplex());

    private static string Contents(IReadOnlyList<DataFile> files) =>
        string.Join(" ", files.Select(file => $"{file.Path} holds {file.Contents}."));
}
