using CpSbl.Files;

namespace CpSbl.Cli;

/// <summary>How the commands put a problem and its results into words.</summary>
internal static class Wording
{
    public static string Counted(int count, string noun) => $"{count} {noun}{(count == 1 ? "" : "s")}";

    public static string Scientific(double value) => value.ToString("0.00e+00");

    public static double Decibels(double ratio) => 10 * Math.Log10(ratio);

    /// <summary>How a batch was understood, so that a wrong axis or unit shows at once.</summary>
    public static string[] Problem(ObservationBatch batch)
    {
        Shapes shapes = batch.Shapes;
        string?[] parts =
        [
            Counted(shapes.Antennas, "antenna"),
            shapes[Role.Combiner] is null ? null : Counted(shapes.Outputs, "combiner output"),
            Counted(shapes.Users, "user"),
            Counted(shapes.PilotLength, "pilot symbol"),
            shapes.Batch.Subcarriers is { } subcarriers ? Counted(subcarriers, "subcarrier") : null,
            shapes.Batch.Axes.Length > 0 ? $"a batch of {batch.Count}" : null,
        ];
        return
        [
            Line("problem", string.Join(", ", parts.OfType<string>())),
            batch.Dictionary(0).Array is { } array
                ? Line("array", Geometry(array, (shapes[Role.Carrier] ?? shapes[Role.Frequencies]) is not null))
                : Line("dictionary", $"F, {Counted(shapes[Role.Dictionary]!.Columns, "atom")}"),
        ];
    }

    /// <summary>A labelled line, or nothing if there is nothing to say.</summary>
    public static string Line(string label, string? text) => string.IsNullOrEmpty(text) ? "" : $"{label,-12}{text}";

    public static string Lines(string[] lines) => string.Join('\n', lines.Where(line => line.Length > 0));

    private static string Geometry(AntennaArray array, bool hasCarrier)
    {
        string shape = array.Layout switch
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
