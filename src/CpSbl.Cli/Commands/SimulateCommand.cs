using System.CommandLine;
using CpSbl.Experiments;
using CpSbl.Files;

namespace CpSbl.Cli;

/// <summary><c>cpsbl simulate</c>: draws a scenario's trials into a file. Every scenario key is a flag.</summary>
internal sealed class SimulateCommand : Subcommand
{
    private readonly Option<string> output = new("--out")
    {
        Required = true,
        HelpName = "FILE",
        Description = "Where to write Y, P, H and the receiver: .npz, .mat or .h5.",
    };

    private readonly Option<int?> trials = new("--trials")
    {
        HelpName = "T",
        Description = "Draw a batch of this many. By default one, or all that a file of channels holds.",
    };

    private readonly Option<long> seed = new("--seed") { HelpName = "S", Description = "Fixes every draw." };
    private readonly Dictionary<Key, Option<string>> flags =
        ScenarioKeys.All.Where(key => key != ScenarioKeys.LearnFrom).ToDictionary(key => key, FlagFor);

    public SimulateCommand()
        : base(
            "simulate",
            "Draw channels, or take your own, and observe them through pilots and noise.",
            "cpsbl simulate --out scene.npz",
            "cpsbl simulate --model clustered --antennas 128 --snr-db 0 --trials 50 --out batch.mat",
            "cpsbl simulate --model cdl-c --snr-db 0 --out slot.npz",
            "cpsbl simulate --channels mine.mat --axes users,antennas,trials --out observed.npz")
    {
        foreach (Option option in (Option[])[output, trials, seed, .. flags.Values])
        {
            Add(option);
        }
    }

    public override void WriteMoreHelp(TextWriter output) =>
        output.WriteLine(
            "Defaults are in brackets. Together they are the paper's standard setting, or with a cdl or tdl model\n"
            + "a 5G NR uplink slot.\n");

    public override int Run(ParseResult line, Terminal terminal, CancellationToken cancellationToken)
    {
        var settings = new ScenarioSettings(
            from flag in flags
            where line.GetResult(flag.Value) is not null
            select KeyValuePair.Create(flag.Key, flag.Key.Parse(line.GetValue(flag.Value) ?? "true")));
        ScenarioSettings.RequireAllUsed([settings]);

        string path = line.GetValue(output)!;
        IEnumerable<string> sources =
            from given in settings.Given
            where given.Key.Kind == KeyKind.File
            select new InputFiles().Resolve((string)given.Value);
        ArrayFiles.EnsureWritable(path, sources);
        if (ArrayFiles.HoldsOneArray(path))
        {
            throw new InvalidInputException(
                $"Cannot write {path}: the format holds one array, and there are several. Write .npz, .mat or .h5.");
        }

        var scenario = new Scenario(settings);
        int? count = line.GetValue(trials) is { } asked
            ? Require.Count(asked, int.MaxValue, "trials")
            : scenario.DistinctTrials is > 1 and int all ? all : null;
        double bytes = 16.0 * (count ?? 1) * scenario.Tones.Count * Math.Max(
            (double)scenario.Outputs * scenario.PilotLength,
            (double)scenario.Array.Count * scenario.Users * scenario.Grid.Times);
        if (bytes > FileLimits.ArrayBytes)
        {
            throw new InvalidInputException("trials", $"{count} trials would make an array of {bytes / 1e9:F0} GB, "
                + $"over the limit of {FileLimits.Describe(FileLimits.ArrayBytes)}; ask for fewer.");
        }

        if (count > scenario.DistinctTrials)
        {
            terminal.Warn(
                $"The file's channels fill {scenario.DistinctTrials} trials; then they repeat, with new noise.");
        }

        using IDisposable workers =
            WorkerPool.Start(scenario.Generator is { } own ? [own] : [], terminal.Say, cancellationToken);
        using var progress = new ProgressLine(terminal, "simulating");
        IReadOnlyList<NamedArray> arrays = SimulatedData.Draw(
            scenario, line.GetValue(seed), count, ArrayFiles.BatchAxesOf(path), share =>
            {
                cancellationToken.ThrowIfCancellationRequested();
                progress.Report(share);
            });
        ArrayFiles.Write(path, arrays);
        terminal.Print($"{path}: " + string.Join(
            ", ", arrays.Select(a => a.Array.Rank == 0 ? a.Name : $"{a.Name} ({a.Array.ShapeText})")));
        return 0;
    }

    private static Option<string> FlagFor(Key key) => new($"--{key.Name.Replace('_', '-')}")
    {
        Arity = key.Kind == KeyKind.Switch ? ArgumentArity.ZeroOrOne : ArgumentArity.ExactlyOne,
        Description = $"{char.ToUpperInvariant(key.Summary[0])}{key.Summary[1..]}"
            + (key.Default is null ? "." : $" ({Key.Show(key.Default)})."),
        HelpName = key.Kind switch
        {
            KeyKind.Integer => "N",
            KeyKind.Real => "X",
            KeyKind.Switch => "true|false",
            KeyKind.File => "FILE",
            _ => key.Choices.Count > 0 ? string.Join('|', key.Choices) : "TEXT",
        },
    };
}
