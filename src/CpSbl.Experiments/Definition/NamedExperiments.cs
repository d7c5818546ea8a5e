using System.Reflection;

namespace CpSbl.Experiments;

/// <summary>The files of experiments/paper and experiments/published, which are built into the program.</summary>
internal static class NamedExperiments
{
    /// <summary>The four figures of the paper on CP-SBL.</summary>
    public const string Paper = "paper";

    private const string Published = "published/";

    private static readonly Assembly Holder = typeof(NamedExperiments).Assembly;

    public static IReadOnlyList<string> Names { get; } =
        [Paper, .. Under(Published).Select(file => Path.GetFileNameWithoutExtension(file))];

    /// <summary>Each sweep of that name, in order, with its folder's name.</summary>
    public static IEnumerable<(string Name, Experiment Experiment)> Read(string name)
    {
        foreach (string file in Under(name == Paper ? $"{Paper}/" : $"{Published}{name}."))
        {
            using var reader = new StreamReader(Holder.GetManifestResourceStream(file)!);
            yield return (
                Path.GetFileNameWithoutExtension(file),
                ExperimentReader.Read(reader.ReadToEnd(), Path.GetFileName(file)));
        }
    }

    private static IEnumerable<string> Under(string prefix) => Holder.GetManifestResourceNames()
        .Where(file => file.StartsWith(prefix, StringComparison.Ordinal)).Order(StringComparer.Ordinal);
}
