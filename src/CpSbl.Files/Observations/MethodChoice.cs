namespace CpSbl.Files;

/// <summary>A method and the options that the user set.</summary>
internal sealed record MethodChoice(Method Method, IReadOnlyDictionary<string, double> Settings)
{
    /// <summary>From a method's name, or null for the default, and texts such as <c>iterations=30</c>.</summary>
    public static MethodChoice Parse(string? name, IEnumerable<string> options)
    {
        Method method = name is null ? MethodCatalogue.Default : MethodCatalogue.Find(name);
        Dictionary<string, double> settings = [];
        foreach (string text in options)
        {
            string[] parts = text.Split('=', 2, StringSplitOptions.TrimEntries);
            Key option = OptionOf(method, parts[0].Replace('-', '_'));
            settings[option.Name] = parts is [_, string value]
                ? Key.AsNumber(option.Parse(value))
                : throw new InvalidInputException($"The option '{text}' must be like {Example(option)}.");
        }

        return new(method, settings);
    }

    /// <summary>An option at its default, as it is typed.</summary>
    public static string Example(Key option) => $"{option.Name}={Key.Show(option.Default!)}";

    public IChannelEstimator Create(ChannelDictionary dictionary, EstimatorOptions common) =>
        Method.Create(new(dictionary, common, Settings));

    // Python and MATLAB pass on every name that they do not know, so a mistyped variable arrives as an option.
    private static Key OptionOf(Method method, string name)
    {
        if (method.Options.FirstOrDefault(option => option.Name == name) is { } known)
        {
            return known;
        }

        string[] names = [.. method.Options.Select(option => option.Name), .. Role.All.Select(role => role.Name)];
        throw new InvalidInputException(names.Contains(name)
            ? $"{name} is a variable of the model, and not an option of {method.Name}."
            : $"'{name}' is neither an option of {method.Name} nor a variable. "
                + Suggestion.Among(Role.Resembling(name)?.Name ?? name, names));
    }
}
