using CpSbl.Files;

namespace CpSbl.Experiments.Tests;

/// <summary>A temporary folder in which experiments are read and run.</summary>
internal sealed class Study : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("cpsbl-test-");

    public string this[string name] => Path.Combine(folder.FullName, name);

    public static Scenario Scenario(params (string Name, object Value)[] keys) => new(ScenarioSettings.Of(keys));

    /// <summary>A scenario from words such as "model=cdl-c users=2", checked as the command checks its flags.</summary>
    public static Scenario Scenario(string keys)
    {
        var settings = new ScenarioSettings(
            from word in keys.Split(' ')
            let key = ScenarioKeys.Find(word.Split('=')[0])
            select KeyValuePair.Create(key, key.Parse(word.Split('=')[1])));
        ScenarioSettings.RequireAllUsed([settings]);
        return new(settings);
    }

    public Experiment Read(string text)
    {
        File.WriteAllText(this["study.toml"], text);
        return ExperimentReader.ReadFile(this["study.toml"]);
    }

    public SweepResults Run(string text, string name = "out", int threads = 1, Shard? shard = null)
    {
        Experiment experiment = Read(text);
        SweepFolder sweep = SweepFolder.Begin(this[name], experiment.Manifest);
        using (TrialLog log = sweep.NewLog())
        {
            new Sweep(experiment, sweep.Load(), log, shard ?? Shard.Whole).Run(threads, default);
        }

        return sweep.WriteTables();
    }

    public string Results(string name = "out") => File.ReadAllText(this[$"{name}/results.csv"]);

    /// <summary>Writes an array whose entries, in row-major order, come from their index.</summary>
    public string Save(string name, Func<int, Complex> entry, params int[] shape)
    {
        Complex[] values = [.. Enumerable.Range(0, shape.Aggregate((a, b) => a * b)).Select(entry)];
        ArrayFiles.Write(this[name], [new("H", NumericArray.FromComplex(values, shape))]);
        return this[name];
    }

    public void Dispose() => folder.Delete(recursive: true);
}
