using System.CommandLine;
using CpSbl.Experiments;
using CpSbl.Files;

namespace CpSbl.Cli;

/// <summary><c>cpsbl reproduce</c>: runs and draws the paper's figures, or a published benchmark.</summary>
internal sealed class ReproduceCommand : Subcommand
{
    private const int FirstLookTrials = 20;
    private const string CopyName = "experiment.toml";

    private readonly Argument<string?> name = new("NAME")
    {
        Arity = ArgumentArity.ZeroOrOne,
        Description = $"One of {string.Join(", ", NamedExperiments.Names)}; {NamedExperiments.Paper} by default.",
    };

    private readonly Option<string> output = new("--out")
    {
        Required = true,
        HelpName = "DIR",
        Description = "The folder for the sweeps and their report. A run that is already there goes on.",
    };

    private readonly Option<int?> trials = new("--trials")
    {
        HelpName = "T",
        Description = $"Trials at each point; {FirstLookTrials} by default, for a first look.",
    };

    private readonly ThreadsOption threads = new();

    public ReproduceCommand()
        : base(
            "reproduce",
            "Run the paper's four figures, or a published benchmark beside its published figures.",
            "cpsbl reproduce --out paper",
            "cpsbl reproduce fpn-oamp --out benchmarks --trials 200")
    {
        Add(name);
        Add(output);
        Add(trials);
        Add(threads);
    }

    public override int Run(ParseResult line, Terminal terminal, CancellationToken cancellationToken)
    {
        var console = new SweepConsole(terminal, threads.ValueIn(line), Shard.Whole);
        string path = line.GetValue(output)!;
        string chosen = line.GetValue(name) ?? NamedExperiments.Paper;
        if (!NamedExperiments.Names.Contains(chosen))
        {
            throw new InvalidInputException(
                $"There is no benchmark '{chosen}'. {Suggestion.Among(chosen, NamedExperiments.Names)}");
        }

        (Experiment Experiment, SweepFolder Folder)[] figures = [..
            from figure in NamedExperiments.Read(chosen)
            let experiment = figure.Experiment.WithTrials(line.GetValue(trials) ?? FirstLookTrials)
            select (experiment, SweepFolder.Begin(Path.Combine(path, figure.Name), experiment.Manifest))];
        foreach ((int index, (Experiment experiment, SweepFolder folder)) in figures.Index())
        {
            // A start for those who would add their own method, and so never replaced.
            if (!File.Exists(folder[CopyName]))
            {
                AtomicFile.WriteAllText(folder[CopyName], experiment.Manifest.Source);
            }

            terminal.Print(experiment.Manifest.Title);
            console.Run(experiment, folder, $"figure {index + 1} of {figures.Length}", cancellationToken);
            terminal.Print("");
        }

        ReportCommand.Write(new(), path, terminal);
        return 0;
    }
}
