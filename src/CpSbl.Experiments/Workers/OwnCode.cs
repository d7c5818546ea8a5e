using CpSbl.Files;

namespace CpSbl.Experiments;

/// <summary>How an experiment names a user's code; in lower case, these are the keys of its table.</summary>
internal enum Language
{
    Python,
    Octave,
    Matlab,
    Dotnet,
    Command,
}

/// <summary>A user's own method or channel generator. Reading it runs nothing.</summary>
/// <param name="Language">What runs it.</param>
/// <param name="Words">A source file's full path and the function or class in it, or a whole command.</param>
/// <param name="Folder">Where it runs.</param>
/// <param name="Sources">The hash of each file that decides its results, by the file's full path.</param>
internal sealed record OwnCode(
    Language Language, IReadOnlyList<string> Words, string Folder, OrderedDictionary<string, string> Sources)
{
    public const double DefaultTimeoutSeconds = 600;

    /// <summary>Each a long, double, bool, string or array of doubles.</summary>
    public IReadOnlyDictionary<string, object> Options { get; init; } = new Dictionary<string, object>();

    /// <summary>The longest that one call may take.</summary>
    public double TimeoutSeconds { get; init; } = DefaultTimeoutSeconds;

    /// <summary>The extension of the files that it exchanges.</summary>
    public string Format { get; init; } = Language is Language.Octave or Language.Matlab ? "mat" : "npz";

    public BatchAxes Side => ArrayFiles.BatchAxesOf($"request.{Format}");

    /// <summary>The name of its class, of its file, or of a command's last file.</summary>
    public string ShortName => Language == Language.Dotnet ? Words[1] : Path.GetFileNameWithoutExtension(
        Language == Language.Command ? Words.LastOrDefault(Sources.ContainsKey) ?? Words[0] : Words[0]);

    /// <summary>The code, with each file known by its content, so that an experiment may move.</summary>
    public string Description => string.Join(' ', (string[])
    [
        Language.ToString().ToLowerInvariant(),
        .. Words.Select(word => Sources.GetValueOrDefault(word, word)),
        .. Sources.ExceptBy(Words, source => source.Key).Select(source => $"with {source.Value}"),
    ]);

    /// <summary>All that was set, such as "rank = 4".</summary>
    public IEnumerable<string> Settings => Options.Select(option => $"{option.Key} = {Show(option.Value)}")
        .Concat(TimeoutSeconds == DefaultTimeoutSeconds ? [] : [$"timeout_s = {Key.Show(TimeoutSeconds)}"])
        .Order(StringComparer.Ordinal);

    private static string Show(object value) =>
        value is double[] list ? $"[{string.Join(", ", list.Select(number => Key.Show(number)))}]" : Key.Show(value);
}
