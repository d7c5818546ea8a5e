namespace CpSbl.Files;

/// <summary>Finds the model's variables among the arrays of a user's files.</summary>
internal static class VariableSearch
{
    /// <summary>Does the work of <see cref="VariableSet.Find"/>.</summary>
    public static VariableSet Run(
        IReadOnlyList<DataFile> files, IEnumerable<string> renames, IEnumerable<Variable> numbers)
    {
        SiteFile.RequireKnownVersions(files);
        List<Variable> found = [.. numbers];
        List<Role> settled = [.. found.Select(number => number.Role)];
        foreach (string rename in renames)
        {
            (Role role, string name) = ParseRename(rename);
            if (!settled.Contains(role) && name.Length > 0)
            {
                Variable chosen = Lookup(files, role, name) ?? throw new InvalidInputException(
                    $"--var {rename}: there is no numeric array '{name}'. {Contents(files)}");
                found.Add(chosen with { IsChosen = true });
            }

            settled.Add(role);
        }

        // What the user names outranks the file's other way of saying the same.
        settled.AddRange(found.Select(variable => variable.Role.Alternative).OfType<Role>());
        List<string> passedOver = [];
        foreach (Role role in Role.All.Where(role => !settled.Contains(role)))
        {
            try
            {
                if (!(role == Role.NoisyChannel && Holds(Role.Received)) && Search(files, role, found) is { } variable
                    && !found.Any(other => other.Array == variable.Array))
                {
                    found.Add(variable);
                }
            }
            catch (InvalidInputException fault) when (role.MayBeUnrelated)
            {
                passedOver.Add($"{role.Name} is left out. {fault.Message}");
            }
        }

        // MATLAB users write [] for "none".
        bool needsPilots = !Holds(Role.NoisyChannel);
        return new([.. found.Where(each => each.Array.Count > 0 || (each.Role.IsRequired && needsPilots))], files)
        {
            PassedOver = passedOver,
        };

        bool Holds(Role role) => found.Any(variable => variable.Role == role && variable.Array.Count > 0);
    }

    public static string Contents(IReadOnlyList<DataFile> files) =>
        string.Join(" ", files.Select(file => $"{file.Path} holds {file.Contents}."));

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
        string received = found.Find(variable => variable.Role.IsMeasured)?.StoredName ?? "";
        string sibling = received[..(received.LastIndexOf('.') + 1)] + role.Name;
        Variable? variable = Lookup(files, role, sibling) ?? Lookup(files, role, role.Name)
            ?? (role.Name.Length > 1 ? Lookup(files, role, received + DataFile.AttributeMark + role.Name) : null);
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
                ? [new Variable(role, Values(role, file, array))
                {
                    File = file,
                    StoredName = array.Name,
                    Warning = array.Warning,
                    IsChosen = false,
                    BatchAxes = file.BatchAxes,
                }]
                : Array.Empty<Variable>())];

        // What was learnt starts from whatever the data's own file holds.
        matches = matches.Any(m => SiteFile.Is(m.File)) ? [.. matches.Where(m => SiteFile.Is(m.File))] : matches;
        Variable[] best = matches.Any(match => match.StoredName == name)
            ? [.. matches.Where(m => m.StoredName == name)]
            : matches;
        return best.Skip(1).FirstOrDefault(other => !AreEqual(best[0].Array, other.Array)) is { } rival
            ? throw new InvalidInputException(
                $"{best[0].File!.Path} and {rival.File!.Path} hold different values of '{name}'; keep only one.")
            : best.FirstOrDefault();
    }

    private static NumericArray Values(Role role, DataFile file, NamedArray array) =>
        (role.HoldsPositions ? PositionTable.Read(file.Path, array)?.Metres : null) ?? array.Array;

    private static bool AreEqual(NumericArray a, NumericArray b) =>
        a.Count <= 1 << 20 && a.Squeeze().ShapeText == b.Squeeze().ShapeText
            && a.ToComplex().SequenceEqual(b.ToComplex());
}
