using System.CommandLine;
using System.Diagnostics;
using CpSbl.Experiments;
using CpSbl.Files;

namespace CpSbl.Cli;

/// <summary><c>cpsbl estimate</c>: files in, estimates out.</summary>
internal sealed class EstimateCommand : Subcommand
{
    private readonly Option<string> output = new("--out")
    {
        HelpName = "FILE",
        Description = "Where to write: .mat, .npz or .h5; .npy and .csv take H_hat alone.",
        Required = true,
    };

    private readonly Option<string> method = new("--method")
    {
        HelpName = "NAME",
        Description = "One of the methods below.",
    };

    private readonly Option<string[]> settings = new("--option")
    {
        HelpName = "NAME=X",
        Description = "An option of the method. Repeatable.",
    };

    private readonly ThreadsOption threads = new();
    private readonly Option<bool> json = new("--json") { Description = "Print the summary as JSON." };

    private readonly Option<string> plot = new("--plot")
    {
        HelpName = "FILE",
        Description = "Draw the first item's map, as .svg: angle against range, or against delay for a wide band.",
    };

    private readonly InputOptions inputs;
    private readonly RunOptions run;

    public EstimateCommand()
        : base(
            "estimate",
            "Estimate channels from received pilots.",
            "cpsbl estimate pilots.mat --out estimate.mat",
            "cpsbl estimate Y.npy P.npy --carrier-hz 28e9 --out estimate.npz --plot map.svg",
            "cpsbl estimate run.mat --var Y=rx.data --var P=tx --method cp-sbl --option iterations=30 --out h.h5",
            "cpsbl estimate slot.mat --var Y=rxGrid --var P=refGrid --axes subcarriers,symbols,antennas --out h.mat")
    {
        Array.ForEach<Option>([output, method, settings], Add);
        (inputs, run) = (new(this), new(this));
        Array.ForEach<Option>([threads, json, plot], Add);
    }

    public override int Run(ParseResult line, Terminal terminal, CancellationToken cancellationToken)
    {
        string path = line.GetRequiredValue(output);
        string[] sources = inputs.Paths(line);
        var choice = MethodChoice.Parse(line.GetValue(method), line.GetValue(settings) ?? []);
        var options = new EstimatorOptions { Seed = run.Seed(line), Threads = threads.ValueIn(line) };
        ArrayFiles.EnsureWritable(path, sources);
        var batch = ObservationBatch.Open(
            inputs.Variables(line, [.. sources.Select(ArrayFiles.Read)]), run.OppositePhaseSign(line));
        EstimateArrays arrays = ArraysFor(path, batch.Shapes);
        string? picture = line.GetValue(plot);
        EnsureDrawable(picture, batch, sources);
        ChannelEstimate? first = null;
        var summary = new BatchSummary(batch);
        Warn();

        var clock = Stopwatch.StartNew();
        using (var progress = new ProgressLine(terminal, "estimating"))
        {
            BatchEstimation.Run(batch, choice, options with { Progress = progress }, Take, cancellationToken);
        }

        var report = new EstimateReport(batch, summary, choice.Method.Name, path, clock.Elapsed.TotalSeconds);
        BatchAxes side = inputs.Side(line) ?? ArrayFiles.BatchAxesOf(path);
        ArrayFiles.Write(path, arrays.ToArrays(side), [new("method", choice.Method.Name)]);
        if (picture is not null)
        {
            AtomicFile.WriteAllText(picture, ChannelMap.Of(batch, first!, choice.Method.Name).ToSvg(cancellationToken));
        }

        Warn();
        terminal.Print(line.GetValue(json) ? report.ToJson() : report.ToText());
        return 0;

        void Take(int item, ChannelEstimate estimate)
        {
            arrays.Add(item, estimate);
            summary.Add(item, estimate);
            if (item == 0 && picture is not null)
            {
                first = estimate;
            }
        }

        void Warn() => summary.Warnings.ToList().ForEach(terminal.Warn);
    }

    public override string? MendFor(string unknownOption)
    {
        string name = unknownOption.TrimStart('-').Replace('-', '_');
        return MethodCatalogue.All.Any(each => each.Options.Any(option => option.Name == name))
            ? $"A method's option is given as --option {name}=X."
            : null;
    }

    public override void WriteMoreHelp(TextWriter output)
    {
        InputOptions.WriteHelp(output);
        output.WriteLine("Methods, with their options at the defaults:");
        foreach (Method each in MethodCatalogue.All)
        {
            output.WriteLine(
                $"  {each.Name,-16}{each.Summary}{(each == MethodCatalogue.Default ? " (the default)" : "")}");
            foreach (Key option in each.Options)
            {
                output.WriteLine($"  {"",-18}{MethodChoice.Example(option),-22} {option.Summary}");
            }
        }

        output.WriteLine();
    }

    private static void EnsureDrawable(string? picture, ObservationBatch batch, string[] sources)
    {
        RunOptions.EnsureDrawable(picture, sources);
        if (picture is not null && batch.Dictionary(0).Array is null)
        {
            throw new InvalidInputException(
                "--plot needs the array's geometry, which F replaces; leave out one of them.");
        }
    }

    private static EstimateArrays ArraysFor(string path, Shapes shapes)
    {
        if (path.EndsWith(".csv", StringComparison.OrdinalIgnoreCase) && shapes.Wanted.OfOutputs.Further.Length > 0)
        {
            throw new InvalidInputException(
                $"Cannot write {path}: CSV holds one matrix, and H_hat has further axes. Write .npz, .mat or .h5.");
        }

        bool isMat = ArrayFiles.BatchAxesOf(path) == BatchAxes.Trailing;
        long maxBytes = isMat ? int.MaxValue - 1024 : FileLimits.ArrayBytes;
        return new(shapes, maxBytes, channelOnly: ArrayFiles.HoldsOneArray(path));
    }
}
