using System.CommandLine;
using System.Diagnostics;
using CpSbl.Experiments;
using CpSbl.Files;

namespace CpSbl.Cli;

/// <summary><c>cpsbl demo</c>: every method on the paper's standard setting, and a picture.</summary>
internal sealed class DemoCommand : Subcommand
{
    private const string SlowMethod = "cp-sbl-exact";
    private const int DefaultTrials = 10;

    private readonly Option<string> folder = new("--out")
    {
        HelpName = "DIR",
        Description = "Where to write the picture; cpsbl-demo by default.",
    };

    private readonly Option<int?> trials = new("--trials")
    {
        HelpName = "T",
        Description = $"Scenes to average over; {DefaultTrials} by default.",
    };

    private readonly Option<long> seed = new("--seed") { HelpName = "S", Description = "Fixes the scenes." };

    private readonly Option<bool> all = new("--all")
    {
        Description = $"Include {SlowMethod}, which takes seconds a scene.",
    };

    public DemoCommand()
        : base(
            "demo",
            "Compare the methods on the paper's standard setting, and draw what they find.",
            "cpsbl demo",
            "cpsbl demo --all --trials 3 --out first-look") =>
        Array.ForEach<Option>([folder, trials, seed, all], Add);

    public override int Run(ParseResult line, Terminal terminal, CancellationToken cancellationToken)
    {
        int count = Require.Count(line.GetValue(trials) ?? DefaultTrials, 1000, "trials");
        string picture = PathIn(line.GetValue(folder) ?? "cpsbl-demo", "angle-range.svg");
        var scenario = new Scenario(ScenarioSettings.Of());
        Trial[] scenes = [.. Enumerable.Range(0, count).Select(trial => scenario.Draw(line.GetValue(seed), trial))];
        Method[] methods = [.. MethodCatalogue.All.Where(method => line.GetValue(all) || method.Name != SlowMethod)];
        var setup = new MethodSetup(
            PolarDictionary.For(scenario.Array, scenario.MinRangeMeters), new(), new Dictionary<string, double>());
        terminal.Print(
            $"{scenario.Array.Count} antennas at {scenario.Array.CarrierHz / 1e9:G4} GHz, {scenario.Users} users with "
            + $"{scenes[0].Users[0].Paths!.Count} paths each, {scenario.PilotLength} pilot symbols, "
            + $"SNR {scenario.Settings[ScenarioKeys.SnrDb]} dB; {Wording.Counted(count, "scene")}, one thread\n");

        var table = new Table("method", ">NMSE", ">dB", ">ms a scene", "");
        using (var progress = new ProgressLine(terminal, "estimating"))
        {
            foreach ((int index, Method method) in methods.Index())
            {
                (double nmse, double seconds) = Measure(
                    method.Create(setup), scenes, done => progress.Report((index + done) / methods.Length),
                    cancellationToken);
                table.Add(
                    method.Name,
                    Wording.Scientific(nmse),
                    $"{Wording.Decibels(nmse):F1}",
                    $"{1e3 * seconds:F1}",
                    method.Summary);
            }
        }

        terminal.Print(table.ToString());
        ChannelEstimate found =
            GridlessEstimator.Method.Create(setup).Estimate(scenes[0].Observation, cancellationToken);
        var map = new ChannelMap(
            scenario.Array, scenes[0].Observation, found, "The first scene, as gridless estimates it")
        {
            MinRangeMeters = scenario.MinRangeMeters,
            TruePaths = [.. scenes[0].Users.Select(user => user.Paths!.Select(path => path.Source).ToArray())],
        };
        AtomicFile.WriteAllText(picture, map.ToSvg(cancellationToken));
        terminal.Print($"\nThe angle-range map, with the true paths marked: {picture}");
        return 0;
    }

    // The time is the median, which leaves out the compilation that the first scene waits for.
    private static (double Nmse, double Seconds) Measure(
        IChannelEstimator estimator, Trial[] scenes, Action<double> report, CancellationToken cancellationToken)
    {
        List<double> seconds = [];
        double error = 0;
        foreach (Trial scene in scenes)
        {
            long start = Stopwatch.GetTimestamp();
            ChannelEstimate estimate = estimator.Estimate(scene.Observation, cancellationToken);
            seconds.Add(Stopwatch.GetElapsedTime(start).TotalSeconds);
            error += (estimate.Channel - scene.Channels[0]).SquaredNorm();
            report((double)seconds.Count / scenes.Length);
        }

        seconds.Sort();
        return (error / scenes.Sum(scene => scene.Channels[0].SquaredNorm()), seconds[(scenes.Length - 1) / 2]);
    }

    private static string PathIn(string folder, string name)
    {
        AtomicFile.CreateFolder(folder);
        string path = Path.Combine(folder, name);
        AtomicFile.EnsureWritable(path);
        return path;
    }
}
