using System.CommandLine;
using System.Diagnostics;
using System.Globalization;
using CpSbl.Experiments;
using CpSbl.Files;

namespace CpSbl.Cli;

/// <summary><c>cpsbl learn</c>: a batch of pilots in, a site's calibration and covariances out.</summary>
internal sealed class LearnCommand : Subcommand
{
    private readonly Option<string> output = new("--out")
    {
        HelpName = "FILE",
        Description = "Where to write: .mat, .npz or .h5. Give that file to estimate, beside the pilots.",
        Required = true,
    };

    private readonly Option<string> source = new("--source-m")
    {
        HelpName = "X,Y,Z",
        Description = "Where the strongest path of the first item's first user comes from. It fixes angles and ranges.",
    };

    private readonly Option<string> plot = new("--plot")
    {
        HelpName = "FILE",
        Description = "Draw each chain's gain, phase and noise, as .svg.",
    };

    private readonly ThreadsOption threads = new();
    private readonly InputOptions inputs;
    private readonly RunOptions run;

    public LearnCommand()
        : base(
            "learn",
            "Calibrate an array, and learn what its channels share, from a batch of noisy pilots.",
            "cpsbl learn pilots.npz --out site.npz --plot chains.svg",
            "cpsbl estimate pilots.npz site.npz --out estimate.npz")
    {
        Add(output);
        (inputs, run) = (new(this), new(this));
        Array.ForEach<Option>([source, threads, plot], Add);
    }

    public override int Run(ParseResult line, Terminal terminal, CancellationToken cancellationToken)
    {
        (string path, string? picture, string[] sources) =
            (line.GetRequiredValue(output), line.GetValue(plot), inputs.Paths(line));
        var options = new SiteOptions
        {
            Seed = run.Seed(line),
            Threads = threads.ValueIn(line),
            KnownSourceMeters =
            Source(line)
        };
        ArrayFiles.EnsureWritable(path, sources);
        if (ArrayFiles.HoldsOneArray(path))
        {
            throw new InvalidInputException($"Cannot write {path}: it holds only one array. Write .npz, .mat or .h5.");
        }

        RunOptions.EnsureDrawable(picture, sources);
        var batch = ObservationBatch.Open(
            inputs.Variables(line, [.. sources.Select(ArrayFiles.Read)]), run.OppositePhaseSign(line));
        Doubts.About(batch).ToList().ForEach(terminal.Warn);
        var clock = Stopwatch.StartNew();
        Site site;
        using (var progress = new ProgressLine(terminal, "learning"))
        {
            site = SiteFile.Learn(batch, options with { Progress = progress }, cancellationToken);
        }

        ArrayFiles.Write(path, SiteFile.ToArrays(site, ArrayFiles.BatchAxesOf(path)));
        if (picture is not null)
        {
            AtomicFile.WriteAllText(picture, ChainPlot.Draw(site, batch.Shapes.Antennas));
        }

        terminal.Print(Wording.Lines(
            [.. Wording.Problem(batch), .. SiteReport.Lines(site, clock.Elapsed.TotalSeconds), Wording.Line(
                "wrote", path)]));
        return 0;
    }

    public override void WriteMoreHelp(TextWriter output) => InputOptions.WriteHelp(output);

    private Point3? Source(ParseResult line) => line.GetValue(source) is not { } text ? null
        : text.Split(',').Select(part => double.TryParse(part, NumberStyles.Float, null, out double x) ? x : double.NaN)
            .ToArray() is [double x, double y, double z] && double.IsFinite(x + y + z)
            ? new(x, y, z)
            : throw new InvalidInputException(
                $"--source-m is '{text}', but must be x, y and z in metres, like 20,-3.5,0.");
}
