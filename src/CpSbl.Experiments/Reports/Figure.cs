using System.Globalization;

namespace CpSbl.Experiments;

/// <summary>One method's NMSE along a figure's axis. A point without a figure has the value NaN.</summary>
internal sealed record Trace(string Label, TraceStyle Style, IReadOnlyList<(double X, Interval Y)> Points);

/// <summary>NMSE against one swept key, with the other swept keys at fixed values.</summary>
/// <param name="Name">The name of its files, without an extension.</param>
/// <param name="Subtitle">The other keys' values; empty when there are none.</param>
/// <param name="Axis">The key along the figure.</param>
/// <param name="Quantity">The title of the vertical axis.</param>
/// <param name="Traces">One for each method.</param>
internal sealed record Figure(string Name, string Subtitle, SweptKey Axis, string Quantity, IReadOnlyList<Trace> Traces)
{
    /// <summary>Where each of the key's values lies: at the number itself, or at 0, 1, 2 for words.</summary>
    public double[] Places => PlacesOf(Axis);

    /// <summary>True for values that grow by factors rather than by steps.</summary>
    public bool IsLogarithmic
    {
        get
        {
            double[] x = [.. Places.Order()];
            double median = (x[x.Length / 2] + x[(x.Length - 1) / 2]) / 2;
            return x.Length > 2 && x[0] > 0 && x[^1] >= 8 * x[0]
                && Math.Abs(median - Math.Sqrt(x[0] * x[^1])) < Math.Abs(median - ((x[0] + x[^1]) / 2));
        }
    }

    /// <summary>True when the key's values are words too long to stand level, side by side.</summary>
    public bool HasCrowdedWords =>
        !Axis.IsNumeric && Axis.Values.Max(value => Shown(Axis, value).Length + 2) * Axis.Values.Count > 50;

    /// <summary>The figures of a sweep.</summary>
    /// <param name="results">The sweep.</param>
    /// <param name="along">The key along the axis; by default the numeric one with the most values.</param>
    /// <param name="perUser">Draws the NMSE that weighs every user equally.</param>
    public static Figure[] AllOf(SweepResults results, string? along = null, bool perUser = false)
    {
        Manifest manifest = results.Manifest;
        List<SweptKey> keys = [.. manifest.Keys];
        SweptKey axis = along is null
            ? keys.MaxBy(key => (key.IsNumeric && key.Values.Count > 1, key.Values.Count)) ?? new("", "", false, [""])
            : keys.Find(key => key.Name == along) ?? throw new InvalidInputException(
                $"The sweep has no swept key '{along}'. {Suggestion.Among(along, keys.Select(key => key.Name))}");
        int index = keys.IndexOf(axis);
        Dictionary<string, double> places = axis.Values.Zip(PlacesOf(axis)).ToDictionary();
        IGrouping<string, ResultRow>[] panels = [.. results.Rows().GroupBy(row => string.Join(
            ", ", keys.Select((key, i) => $"{key.Name} = {Shown(key, row.Values[i])}").Where((_, i) => i != index)))];
        return [.. panels.Select((panel, number) => new Figure(
            (perUser ? "user-nmse" : "nmse") + (panels.Length > 1 ? $"-{number + 1}" : ""),
            panel.Key,
            axis,
            perUser ? "NMSE, mean over users" : "NMSE",
            [.. manifest.Methods.Select((method, i) => TraceOf(method, i, panel))]))];

        Trace TraceOf(Curve method, int number, IEnumerable<ResultRow> rows) => new(
            method.Label + (method.NeedsTruth ? " (needs the truth)" : ""),
            TraceStyle.Of(number),
            [..
                from row in rows
                where row.Method == method
                let x = index < 0 ? 0 : places[row.Values[index]]
                let y = perUser ? row.Summary.UserNmse : row.Summary.Nmse
                orderby x
                select (x + Dodge(number), y.Value > 0 ? y : y with { Value = double.NaN })]);

        // Over a word, the methods stand side by side.
        double Dodge(int number) => axis.IsNumeric ? 0 : 0.6 * (((number + 0.5) / manifest.Methods.Count) - 0.5);
    }

    /// <summary>A value of the key as its tick shows it: a file by its name, a large number by its exponent.</summary>
    public string TickLabel(int index) => Axis.IsNumeric
        ? Places[index].ToString("G5", CultureInfo.InvariantCulture)
            .Replace("E+0", "e").Replace("E+", "e").Replace("E-0", "e-")
        : Shown(Axis, Axis.Values[index]);

    // Files are shown without the folders that they all share, and long names by where they differ.
    private static string Shown(SweptKey key, string value)
    {
        const int Context = 6;
        int shared = key.Values.Min(other => value.AsSpan().CommonPrefixLength(other));
        int start = value.AsSpan(0, shared).LastIndexOfAny('/', '\\') + 1;
        return key.IsNumeric || key.Values.Count == 1 || shared - start < 2 * Context
            ? value[start..]
            : $"…{value[(shared - Context)..]}";
    }

    private static double[] PlacesOf(SweptKey key) =>
        [.. key.Values.Select((value, i) => key.IsNumeric ? double.Parse(value, CultureInfo.InvariantCulture) : i)];
}
