using CpSbl.Files;

namespace CpSbl.Experiments;

/// <summary>Reads a table that names a user's code, such as <c>{ python = "mine.py:estimate", rank = 4 }</c>.</summary>
internal static class OwnCodeReader
{
    private const string SourcesName = "sources";

    private static readonly Dictionary<string, Language> Languages =
        Enum.GetValues<Language>().ToDictionary(language => language.ToString().ToLowerInvariant());

    private static readonly Key Timeout =
        new("timeout_s", KeyKind.Real, "the longest that one call may take") { Range = (1e-3, 1e6) };

    private static readonly Key Format =
        new("format", KeyKind.Text, "of a command's files") { Choices = ["npz", "mat", "h5"] };

    /// <summary>The keys of which a table needs one, as a message lists them.</summary>
    public static string LanguageKeys => string.Join(", ", Languages.Keys);

    public static bool NamesCode(OrderedDictionary<string, TomlNode> table) => table.Keys.Any(Languages.ContainsKey);

    /// <summary>Every key is an option, but for the reserved ones and <paramref name="others"/>.</summary>
    public static OwnCode Read(OrderedDictionary<string, TomlNode> table, InputFiles files, params string[] others)
    {
        string[] named = [.. table.Keys.Where(Languages.ContainsKey)];
        TomlNode target = named is [string only] ? table[only]
            : throw table[named[1]].Fault($"Both {named[0]} and {named[1]} are set; give each its own table.");
        Language language = Languages[named[0]];
        var key = new Key(named[0], KeyKind.File, "the code");
        OwnCode code = language == Language.Command
            ? OfCommand([.. target.Items(key.Name, "[\"julia\", \"mine.jl\"]").Select(Word)], files)
            : OfFunction(target.As(key));
        foreach (TomlNode source in table.GetValueOrDefault(SourcesName)?.Items(SourcesName, "[\"weights.pt\"]") ?? [])
        {
            string name = (string)source.As(key with { Name = SourcesName });
            code.Sources[source.Blame(() => FullPath(name, files))] = source.Blame(() => files.Fingerprint(key, name));
        }

        TomlNode? format = language == Language.Command ? table.GetValueOrDefault(Format.Name) : null;
        return code with
        {
            TimeoutSeconds = (double?)table.GetValueOrDefault(Timeout.Name)?.As(Timeout) ?? code.TimeoutSeconds,
            Format = (string?)format?.As(Format) ?? code.Format,
            Options = table
                .Where(entry => !IsReserved(entry.Key) && !others.Contains(entry.Key))
                .Where(entry => format is null || entry.Key != Format.Name)
                .ToDictionary(entry => entry.Key, entry => Option(entry.Key, entry.Value)),
        };

        OwnCode OfFunction(object text) => target.Blame(() => Function(language, (string)text, files));
    }

    /// <summary>From a text such as <c>mine.py:estimate</c> or <c>theirs.m</c>.</summary>
    public static OwnCode Function(Language language, string text, InputFiles files)
    {
        (string extension, string example) = language switch
        {
            Language.Python => (".py", "mine.py:estimate"),
            Language.Dotnet => (".dll", "bin/Mine.dll:MyEstimator"),
            _ => (".m", "mine.m"),
        };
        int end = text.LastIndexOf(extension, StringComparison.OrdinalIgnoreCase) + extension.Length;
        if (end < extension.Length || (extension == ".m" ? end < text.Length : text[end..] is not [':', _, ..]))
        {
            throw new InvalidInputException($"'{text}' must be like \"{example}\".");
        }

        string path = FullPath(text[..end], files);
        string name = extension == ".m" ? Path.GetFileNameWithoutExtension(path) : text[(end + 1)..].Trim();
        return extension == ".m" && !IsName(name)
            ? throw new InvalidInputException(
                $"{text} cannot hold a function: name the file with letters, digits and underscores alone.")
            : new(language, [path, name], Path.GetDirectoryName(path)!, Hashes(SourceFiles.UsedBy(path, language)));
    }

    /// <summary>The key for an option that takes a list of values, such as <c>generator.spread = [1, 2]</c>.</summary>
    public static Key SweptOption(string owner, string name, TomlNode values)
    {
        object[] all = [.. values.Items($"{owner}.{name}", "[1, 2, 3]").Select(item => Option(name, item))];
        KeyKind kind = all.All(value => value is long) ? KeyKind.Integer
            : all[0] switch { bool => KeyKind.Switch, string => KeyKind.Text, _ => KeyKind.Real };
        return IsReserved(name)
            ? throw values.Fault($"{owner}.{name} cannot be swept; set it under [scenario].")
            : new($"{owner}.{name}", kind, "an option") { Caption = name };
    }

    // Such a key says how the code is run, and is not one of its options.
    private static bool IsReserved(string name) =>
        Languages.ContainsKey(name) || name == Timeout.Name || name == SourcesName;

    private static object Option(string name, TomlNode node) => node.Value switch
    {
        _ when !IsName(name) =>
            throw node.Fault($"'{name}' cannot be an option; name it with letters, digits and underscores alone."),
        _ when name == Request.SeedName || Role.All.Any(role => role.Name == name && role != Role.MinRange) =>
            throw node.Fault($"{name} is a variable that the sweep gives; call the option something else."),
        long or double or bool or string => node.Value,
        List<TomlNode> items when items.All(item => item.Value is long or double) =>
            items.Select(item => Convert.ToDouble(item.Value)).ToArray(),
        _ => throw node.Fault($"The option {name} must be a number, true or false, a text, or a list of numbers."),
    };

    // A word that names a file is a source, and the program gets its full path.
    private static OwnCode OfCommand(string[] words, InputFiles files)
    {
        string[] full = [.. words.Select(word => files.Find(word) ?? word)];
        return new(
            Language.Command, full, files.Folder, Hashes(full.Where(word => files.Find(word) is not null).Distinct()));
    }

    private static string Word(TomlNode word) => word.Value is (string or long or double) and not ""
        ? Key.Show(word.Value)
        : throw word.Fault("Each word of a command must be a text in quotes, and not empty.");

    private static string FullPath(string name, InputFiles files) =>
        files.Find(name) ?? throw new InvalidInputException($"There is no file {files.Resolve(name)}.");

    private static OrderedDictionary<string, string> Hashes(IEnumerable<string> paths) =>
        new(paths.Select(path => KeyValuePair.Create(path, InputFiles.HashOf(path))));

    // As both Python and MATLAB take it.
    private static bool IsName(string name) =>
        name is [char first, ..] and { Length: < 64 } && char.IsAsciiLetter(first)
        && name.All(c => char.IsAsciiLetterOrDigit(c) || c == '_');
}
