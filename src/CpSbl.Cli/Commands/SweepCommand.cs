using System.CommandLine;
using CpSbl.Experiments;

namespace CpSbl.Cli;

/// <summary><c>cpsbl sweep</c>: runs an experiment file, here or as Slurm jobs.</summary>
internal sealed class SweepCommand : Subcommand
{
    private const string StandardInput = "-";

    private readonly Argument<string> file = new("EXPERIMENT")
    {
        Description = "The experiment: a TOML file, or - for standard input. Any code that it names is run.",
    };

    private readonly Option<string> output = new("--out")
    {
        Required = true,
        HelpName = "DIR",
        Description = "The folder for the trials and results.csv. A sweep that is already there goes on.",
    };

    private readonly Option<int?> trials = new("--trials")
    {
        HelpName = "T",
        Description = "Trials at each point, in place of the file's.",
    };

    private readonly Option<string> shard = new("--shard")
    {
        HelpName = "I/N",
        Description = "Run part I of N, counting from 0. Shards share the folder.",
    };

    private readonly ThreadsOption threads = new();
    private readonly SlurmOptions slurm = new();

    public SweepCommand()
        : base(
            "sweep",
            "Run a Monte Carlo study. It can be interrupted, extended and shared among machines.",
            "cpsbl sweep study.toml --out study",
            "cpsbl sweep study.toml --out study --trials 1000 --shard 0/4",
            "cpsbl sweep study.toml --out study --slurm --shards 50 --sbatch \"--partition=short --time=1:00:00\"")
    {
        Add(file);
        foreach (Option option in (Option[])[output, trials, threads, shard, .. slurm.All])
        {
            Add(option);
        }
    }

    public override void WriteMoreHelp(TextWriter output) => output.WriteLine($$"""
        An experiment file:
          seed = 1
          trials = 200
          methods = ["ls", "cp-sbl", { name = "e-sbl", phi = 1e-4, label = "E-SBL, tuned" }, "crb"]

          [scenario]            # any flag of 'cpsbl simulate', with underscores
          antennas = 128

          [sweep]               # one or more of the same keys
          snr_db = [-10, 0, 10, 20]

        Methods: {{string.Join(", ", MethodCatalogue.All.Select(method => method.Name))}}
        References that need the truth: {{string.Join(", ", Reference.All.Select(reference => reference.Name))}}

        Your own method gets the variables of 'cpsbl estimate' and its options, and returns H_hat:
          { label = "mine", python = "mine.py:estimate", rank = 4 }     def estimate(Y, P, noise_var, rank): ...
          { label = "theirs", octave = "theirs.m" }                     function H_hat = theirs(in)
        Likewise matlab = "theirs.m", dotnet = "Mine.dll:MyEstimator", or command = ["julia", "mine.jl"].

        """);

    public override int Run(ParseResult line, Terminal terminal, CancellationToken cancellationToken)
    {
        Shard part = line.GetValue(shard) is { } text ? Shard.Parse(text) : Shard.Whole;
        var console = new SweepConsole(terminal, threads.ValueIn(line), part);
        bool submits = slurm.IsChosen(line);
        string path = line.GetValue(file)!;
        if (submits && (line.GetValue(shard) is not null || path == StandardInput))
        {
            throw new InvalidInputException(path == StandardInput
                ? "--slurm needs the experiment in a file, which the nodes can read."
                : "--slurm submits every shard, so leave out --shard; --shards N sets their number.");
        }

        Experiment experiment = Read(path).WithTrials(line.GetValue(trials));

        // Code that cannot be loaded is refused before the folder records it.
        using IDisposable workers =
            WorkerPool.Start(submits ? [] : experiment.Workers, terminal.Say, cancellationToken);
        SweepFolder folder = SweepFolder.Begin(line.GetValue(output)!, experiment.Manifest);
        if (submits)
        {
            slurm.Submit(line, folder, path, line.GetValue(threads) ?? 1, terminal);
            return 0;
        }

        foreach (string caveat in console.Run(experiment, folder, "sweeping", cancellationToken).Caveats())
        {
            terminal.Warn(caveat);
        }

        string typed = folder.Path.Any(char.IsWhiteSpace) ? $"\"{folder.Path}\"" : folder.Path;
        terminal.Say($"Wrote {folder[ResultTables.ResultsName]}. For figures: cpsbl report {typed}");
        return 0;
    }

    private static Experiment Read(string path)
    {
        using StreamReader? input = path == StandardInput ? new(Console.OpenStandardInput()) : null;
        return input is null ? ExperimentReader.ReadFile(path) : ExperimentReader.Read(input.ReadToEnd(), "experiment");
    }
}
