using System.Globalization;

namespace CpSbl.Experiments;

/// <summary>One method's values along a figure's axis. A point without a figure has the value NaN.</summary>
internal sealed record Trace(string Label, TraceStyle Style, IReadOnlyList<(double X, Interval Y)> Points);

/// <summary>A quantity against one swept key, with the other swept keys at fixed values.</summary>
/// <param name="Name">The name of its files, without an extension.</param>
/// <param name="Subtitle">The other keys' values; empty when there are none.</param>
/// <param name="Axis">The key along the figure.</param>
/// <param name="Quantity">The title of the vertical axis.</param>
/// <param name="Traces">One for each method.</param>
internal sealed record Figure(string Name, string Subtitle, SweptKey Axis, string Quantity, IReadOnlyList<Trace> Traces)
{
    /// <summary>Whether the vertical axis is linear; it is logarithmic otherwise.</summary>
    public bool IsLinear { get; init; }

    public bool IsAlwaysLogarithmic { get; init; }

    /// <summary>Where each of the key's values lies: at the number itself, or at 0, 1, 2 for words.</summary>
    public double[] Places => PlacesOf(Axis);

    /// <summary>True for values that grow by factors rather than by steps.</summary>
    public bool IsLogarithmic
    {
        get
        {
            double[] x = [.. Places.Order()];
            double median = (x[x.Length / 2] + x[(x.Length - 1) / 2]) / 2;
            return IsAlwaysLogarithmic || (x.Length > 2 && x[0] > 0 && x[^1] >= 8 * x[0]
                && Math.Abs(median - Math.Sqrt(x[0] * x[^1])) < Math.Abs(median - ((x[0] + x[^1]) / 2)));
        }
    }

    /// <summary>True when the key's values are words too long to stand level, side by side.</summary>
    public bool HasCrowdedWords =>
        !Axis.IsNumeric && Axis.Values.Max(value => Shown(Axis, value).Length + 2) * Axis.Values.Count > 50;

    /// <summary>A value of the key as its tick shows it: a file by its name, a large number by its exponent.</summary>
    public string TickLabel(int index) => Axis.IsNumeric
        ? Places[index].ToString("G5", CultureInfo.InvariantCulture)
            .Replace("E+0", "e").Replace("E+", "e").Replace("E-0", "e-")
        : Shown(Axis, Axis.Values[index]);

    /// <summary>Files are shown without the folders that they all share, and long names by where they differ.</summary>
    public static string Shown(SweptKey key, string value)
    {
        const int Context = 6;
        int shared = key.Values.Min(other => value.AsSpan().CommonPrefixLength(other));
        int start = value.AsSpan(0, shared).LastIndexOfAny('/', '\\') + 1;
        return key.IsNumeric || key.Values.Count == 1 || shared - start < 2 * Context
            ? value[start..]
            : $"…{value[(shared - Context)..]}";
    }

    public static double[] PlacesOf(SweptKey key) =>
        [.. key.Values.Select((value, i) => key.IsNumeric ? double.Parse(value, CultureInfo.InvariantCulture) : i)];
}
