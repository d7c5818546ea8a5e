using CpSbl.Files;

namespace CpSbl.Cli;

/// <summary>How the commands put a problem and its results into words.</summary>
internal static class Wording
{
    public static string Counted(long count, string noun) => $"{count} {noun}{(count == 1 ? "" : "s")}";

    public static string Scientific(double value) => value.ToString("0.00e+00");

    public static double Decibels(double ratio) => 10 * Math.Log10(ratio);

    /// <summary>How a batch was understood, so that a wrong axis or unit shows at once.</summary>
    public static string[] Problem(ObservationBatch batch)
    {
        Shapes shapes = batch.Shapes;
        PilotObservation first = batch.Observation(0);
        long elements = (long)first.Received.Count * shapes.PilotLength, pilots = PilotElements(first);
        bool isGrid = pilots < elements;
        string?[] parts =
        [
            Counted(shapes.Antennas, "antenna"),
            shapes[Role.Combiner] is null ? null : Counted(shapes.Outputs, "combiner output"),
            Counted(shapes.Users, "user"),
            shapes[Role.NoisyChannel] is null ? Counted(shapes.PilotLength, isGrid ? "symbol" : "pilot symbol")
                : shapes.Snapshots is { } snapshots ? $"H_ls at {Counted(snapshots, "symbol")}"
                : "H_ls",
            shapes.Batch.Subcarriers is { } subcarriers ? Counted(subcarriers, "subcarrier") : null,
            shapes.Batch.Axes.Length > 0 ? $"a batch of {batch.Count}" : null,
        ];
        return
        [
            Line("problem", string.Join(", ", parts.OfType<string>())),
            Line("pilots", isGrid ? $"on {pilots} of {Counted(elements, "element")}" : null),
            Line("times", first.TimesSeconds is { } times ? $"{Span(times, 1e3)} ms" : null),
            Line("wanted", Wanted(shapes, first)),
            batch.Dictionary(0).Array is { } array
                ? Line("array", Geometry(array, (shapes[Role.Carrier] ?? shapes[Role.Frequencies]) is not null))
                : Line("dictionary", $"F, {Counted(shapes[Role.Dictionary]!.Columns, "atom")}"),
        ];
    }

    /// <summary>The number of elements, each one symbol on one subcarrier, in which some user sends.</summary>
    public static long PilotElements(PilotObservation observation) => observation.PilotsBySubcarrier
        .CountBy(pilots => pilots)
        .Sum(same => same.Value
            * Enumerable.Range(0, same.Key.Columns).LongCount(n => same.Key.Column(n).ContainsAnyExcept(0)));

    /// <summary>What the estimates did not use; empty if they used everything.</summary>
    public static string LeftOut(BatchSummary summary)
    {
        (long Count, string Text)[] parts =
        [
            (summary.NanEntries, $"{summary.NanEntries} NaN {(summary.NanEntries == 1 ? "entry" : "entries")}"),
            (summary.ZeroAntennas, $"{Counted(summary.ZeroAntennas, "antenna")} of zeros"),
            (summary.ZeroSubcarriers, $"{Counted(summary.ZeroSubcarriers, "subcarrier")} of zeros"),
            (summary.JunkSubcarriers.Count, Numbered("junk on subcarrier", summary.JunkSubcarriers)),
            .. summary.FaultyAntennas.Select(
                each => (each.Antennas.LongLength, Numbered($"{each.Kind} antenna", each.Antennas))),
        ];
        return string.Join(", ", parts.Where(part => part.Count > 0).Select(part => part.Text));
    }

    /// <summary>The first few of some things, whose numbers count from 0.</summary>
    public static string Numbered(string noun, IReadOnlyCollection<int> numbers)
    {
        const int Named = 10;
        return $"{noun}{(numbers.Count == 1 ? "" : "s")} {string.Join(", ", numbers.Take(Named).Select(i => i + 1))}"
            + $"{(numbers.Count > Named ? $" and {numbers.Count - Named} more" : "")} (counting from 1)";
    }

    /// <summary>A labelled line, or nothing if there is nothing to say.</summary>
    public static string Line(string label, string? text) => string.IsNullOrEmpty(text) ? "" : $"{label,-12}{text}";

    public static string Lines(string[] lines) => string.Join('\n', lines.Where(line => line.Length > 0));

    private static string Wanted(Shapes shapes, PilotObservation first)
    {
        string?[] parts =
        [
            first.AtFrequenciesHz is { } hertz
                ? $"{Counted(hertz.Count, "subcarrier")}, {Span(hertz, 1e-9)} GHz"
                : null,
            first.AtTimesSeconds is { } times && shapes[Role.WantedTimes] is not null
                ? $"{Counted(times.Count, "time")}, {Span(times, 1e3)} ms"
                : null,
        ];
        return string.Join("; ", parts.OfType<string>());
    }

    private static string Span(IReadOnlyList<double> values, double scale) => values.Min() == values.Max()
        ? $"{scale * values[0]:G6}"
        : $"{scale * values.Min():G6} to {scale * values.Max():G6}";

    private static string Geometry(AntennaArray array, bool hasCarrier)
    {
        if (array.Count == 1)
        {
            return hasCarrier ? $"one antenna, at {array.CarrierHz / 1e9:G6} GHz" : "one antenna";
        }

        string parts = (array.Panels > 1 ? $"{array.Panels} panels, " : "")
            + (array.Ports > 1 ? $"{array.Ports} polarisations, " : "") + (array.Parts.Count > 1 ? "the first " : "");
        string shape = parts + array.Parts[0].Array.Layout switch
        {
            { Lattice: { } grid } => (grid.Rows == 1 ? "a line" : $"a grid of {grid.Columns} x {grid.Rows}")
                + $", {grid.ColumnSpacing / array.WavelengthMeters:G3} wavelengths apart",
            { Dimensions: var dimensions } => $"uneven, in {Counted(dimensions, "dimension")}",
        };
        return hasCarrier
            ? $"{shape}, {array.ApertureMeters:G3} m across at {array.CarrierHz / 1e9:G6} GHz"
            : $"{shape}; no carrier_hz, so lengths are in wavelengths";
    }
}
