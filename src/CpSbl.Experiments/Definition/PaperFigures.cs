namespace CpSbl.Experiments;

/// <summary>The paper's four figures: the files of experiments/paper, which are built into the program.</summary>
internal static class PaperFigures
{
    /// <summary>Each figure's folder name and experiment, in the paper's order.</summary>
    public static IEnumerable<(string Name, Experiment Experiment)> Read()
    {
        System.Reflection.Assembly assembly = typeof(PaperFigures).Assembly;
        foreach (string file in assembly.GetManifestResourceNames().Order(StringComparer.Ordinal))
        {
            using var reader = new StreamReader(assembly.GetManifestResourceStream(file)!);
            yield return (Path.GetFileNameWithoutExtension(file), ExperimentReader.Read(reader.ReadToEnd(), file));
        }
    }
}
