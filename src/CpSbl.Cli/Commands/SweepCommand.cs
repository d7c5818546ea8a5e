using System.CommandLine;
using CpSbl.Experiments;

namespace CpSbl.Cli;

/// <summary><c>cpsbl sweep</c>: runs an experiment file, here or as Slurm jobs.</summary>
internal sealed class SweepCommand : Subcommand
{
    private readonly Argument<string> file = new("EXPERIMENT") { Description = "The experiment, a TOML file." };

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
            "Run a Monte Carlo study of NMSE. It can be interrupted, extended and shared among machines.",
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

        """);

    public override int Run(ParseResult line, Terminal terminal, CancellationToken cancellationToken)
    {
        Shard part = line.GetValue(shard) is { } text ? Shard.Parse(text) : Shard.Whole;
        var console = new SweepConsole(terminal, threads.ValueIn(line), part);
        bool submits = slurm.IsChosen(line);
        if (submits && line.GetValue(shard) is not null)
        {
            throw new InvalidInputException(
                "--slurm submits every shard, so leave out --shard; --shards N sets their number.");
        }

        Experiment experiment = ExperimentReader.ReadFile(line.GetValue(file)!).WithTrials(line.GetValue(trials));
        SweepFolder folder = SweepFolder.Begin(line.GetValue(output)!, experiment.Manifest);
        if (submits)
        {
            slurm.Submit(line, folder, line.GetValue(file)!, line.GetValue(threads) ?? 1, terminal);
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
}
