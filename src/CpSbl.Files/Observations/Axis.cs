namespace CpSbl.Files;

/// <summary>What an axis of a user's array runs over.</summary>
internal enum Axis
{
    Antennas,
    Symbols,
    Subcarriers,
    Users,

    /// <summary>The items of a batch; the only one that may stand more than once.</summary>
    Trials,

    /// <summary>The real and the imaginary part.</summary>
    Iq,
}

/// <summary>Axes as users write them: <c>subcarriers,symbols,antennas</c>.</summary>
internal static class AxisNames
{
    /// <param name="text">The names, between commas.</param>
    /// <param name="option">What the user calls the option that holds them.</param>
    public static Axis[] Parse(string text, string option)
    {
        Axis[] axes = [.. text.Split(',', StringSplitOptions.TrimEntries).Select(Named)];
        Axis[] twice = [.. axes.Where(axis => axis != Axis.Trials && axes.Count(other => other == axis) > 1)];
        return twice.Length > 0 ? throw Fault($"names {twice[0].Name()} twice; only trials may be repeated.")
            : axes.Length > FileLimits.Axes ? throw Fault($"may name at most {FileLimits.Axes} axes.")
            : axes;

        Axis Named(string name)
        {
            string[] known = [.. Enum.GetValues<Axis>().Select(Name)];
            return Array.IndexOf(known, name.ToLowerInvariant()) is >= 0 and var index
                ? (Axis)index
                : throw Fault($"there is no axis '{name}'. {Suggestion.Among(name, known)}");
        }

        InvalidInputException Fault(string rest) => new($"{option} is '{text}', but {rest}");
    }

    public static string Name(this Axis axis) => axis.ToString().ToLowerInvariant();

    /// <summary>The option as it is typed: on the command line if the variable came from a file.</summary>
    public static string AsOption(this IEnumerable<Axis> axes, Variable variable) =>
        AsOption(string.Join(',', axes.Select(Name)), variable);

    public static string AsOption(string names, Variable variable) =>
        variable.File is null ? $"axes=\"{names}\"" : $"--axes {names}";
}
