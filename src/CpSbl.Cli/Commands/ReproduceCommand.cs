using System.CommandLine;
using CpSbl.Experiments;

namespace CpSbl.Cli;

/// <summary><c>cpsbl reproduce</c>: runs and draws the paper's four figures.</summary>
internal sealed class ReproduceCommand : Subcommand
{
    private const int FirstLookTrials = 20;

    private readonly Option<string> output = new("--out")
    {
        Required = true,
        HelpName = "DIR",
        Description = "The folder for the four sweeps and their report. A run that is already there goes on.",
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
            "Run the paper's four figures: NMSE against SNR, antennas, pilot length and paths.",
            "cpsbl reproduce --out paper",
            "cpsbl reproduce --out paper --trials 200")
    {
        Add(output);
        Add(trials);
        Add(threads);
    }

    public override int Run(ParseResult line, Terminal terminal, CancellationToken cancellationToken)
    {
        var console = new SweepConsole(terminal, threads.ValueIn(line), Shard.Whole);
        string path = line.GetValue(output)!;
        (Experiment Experiment, SweepFolder Folder)[] figures = [..
            from figure in PaperFigures.Read()
            let experiment = figure.Experiment.WithTrials(line.GetValue(trials) ?? FirstLookTrials)
            select (experiment, SweepFolder.Begin(Path.Combine(path, figure.Name), experiment.Manifest))];
        foreach ((int index, (Experiment experiment, SweepFolder folder)) in figures.Index())
        {
            terminal.Print(experiment.Manifest.Title);
            console.Run(experiment, folder, $"figure {index + 1} of {figures.Length}", cancellationToken);
            terminal.Print("");
        }

        ReportCommand.Write(new(), path, terminal);
        return 0;
    }
}
