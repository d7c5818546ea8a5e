using OxyPlot;

namespace CpSbl.Experiments;

/// <summary>How a curve is drawn in SVG and in TeX. Marker and dashes tell curves apart without their colour.</summary>
internal sealed record TraceStyle(string Colour, MarkerType Marker, string TexMarker, double[]? Dashes)
{
    // Okabe and Ito's palette, which the colour-blind can read, without its yellow.
    private static readonly string[] Colours = ["0072B2", "D55E00", "009E73", "000000", "CC79A7", "E69F00", "56B4E9"];

    private static readonly (MarkerType Svg, string Tex)[] Markers =
    [
        (MarkerType.Circle, "o"), (MarkerType.Square, "square"), (MarkerType.Triangle, "triangle"),
        (MarkerType.Diamond, "diamond"), (MarkerType.Cross, "x"), (MarkerType.Star, "asterisk"),
    ];

    private static readonly double[]?[] Patterns = [null, [5, 2], [5, 2, 1, 2], [1, 2], [9, 3]];

    /// <summary>For what no method can reach.</summary>
    public static TraceStyle Ideal { get; } = new("777777", MarkerType.Plus, "+", [2, 2]);

    /// <summary>
    /// The three lists have coprime lengths, so a pair of marker and dashes returns only after 30 curves.
    /// </summary>
    public static TraceStyle Of(int number)
    {
        (MarkerType svg, string tex) = Markers[number % Markers.Length];
        return new(Colours[number % Colours.Length], svg, tex, Patterns[number % Patterns.Length]);
    }
}
