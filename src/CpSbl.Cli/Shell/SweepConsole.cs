using CpSbl.Experiments;

namespace CpSbl.Cli;

/// <summary>Runs a sweep in front of the user: a row of NMSE for each point as it ends, and the time left.</summary>
internal sealed class SweepConsole(Terminal terminal, int threads, Shard shard)
{
    private const int NumberWidth = 16;

    public SweepResults Run(
        Experiment experiment, SweepFolder folder, string label, CancellationToken cancellationToken)
    {
        SweepResults results = folder.Load();
        Manifest manifest = experiment.Manifest;
        if (results.Points.Sum(point => (long)point.Finished) is > 0 and long stored)
        {
            terminal.Say($"{folder.Path} holds {stored} trials already.");
        }

        if (experiment.Points.Min(point => point.DistinctTrials) is { } distinct && distinct < manifest.Trials)
        {
            terminal.Say($"The file's channels repeat after {distinct} trial(s), with new noise; the intervals "
                + "describe these channels only.");
        }

        string[] headings =
        [
            .. manifest.Keys.Select(key => key.Name.PadLeft(key.Values.Max(value => value.Length))),
            "trials",
            .. manifest.Methods.Select(method => method.MarkedLabel.PadLeft(NumberWidth)),
        ];
        terminal.Print(string.Join("  ", headings));
        try
        {
            using var progress = new ProgressLine(terminal, label);
            using TrialLog log = folder.NewLog();
            var sweep = new Sweep(experiment, results, log, shard)
            {
                PointFinished = PrintRow,
                Warn = terminal.Warn,
                Say = terminal.Say,
                Progress = progress,
            };
            sweep.Run(threads, cancellationToken);
        }
        catch (OperationCanceledException)
        {
            folder.WriteTables();
            terminal.Say("The finished trials are stored; the same command goes on from here.");
            throw;
        }
        catch (WorkerUnavailableException)
        {
            terminal.Say("The finished trials are stored; once this is mended, the same command goes on from here.");
            throw;
        }
        catch (IOException fault)
        {
            throw new IOException($"Cannot store a trial: {fault.Message}. The earlier ones are kept; make room, "
                + "and the same command goes on from here.", fault);
        }

        if (manifest.Methods.Any(method => method.NeedsTruth))
        {
            terminal.Print("* needs the truth: a reference, not an estimator");
        }

        try
        {
            return folder.WriteTables();
        }
        catch (InvalidInputException fault)
        {
            throw new InvalidInputException($"{fault.Message} The trials are stored, and will not be run again.");
        }

        void PrintRow(int point)
        {
            string[] cells =
            [
                .. manifest.ValuesAt(point),
                $"{results.Points[point].Finished}",
                .. results.RowsAt(point).Select(row => row.Summary.Brief),
            ];
            terminal.Print(string.Join("  ", cells.Zip(headings, (cell, heading) => cell.PadLeft(heading.Length))));
        }
    }
}
