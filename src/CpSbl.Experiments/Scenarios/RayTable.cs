using System.Globalization;
using CpSbl.Files;
using Keys = CpSbl.Experiments.ScenarioKeys;

namespace CpSbl.Experiments;

/// <summary>
/// A ray tracer's text table: one ray a line. A user column, or a line such as &lt;ue&gt;, separates users.
/// </summary>
internal static class RayTable
{
    private const string Skip = "-";

    private static readonly string[] ColumnNames =
        ["power_db", "phase_deg", "azimuth_deg", "elevation_deg", "zenith_deg", "range_m", "delay_s", "user", Skip];

    public static IReadOnlyList<ChannelPath[]> Read(ScenarioSettings settings, InputFiles files)
    {
        string layout = settings.Needed(Keys.RayColumns);
        string[] columns = ParseColumns(layout);
        return files.Read(Keys.Rays, settings.Needed(Keys.Rays), layout, path => Parse(path, columns));
    }

    private static string[] ParseColumns(string layout)
    {
        string[] columns = layout.ToLowerInvariant().Split([',', ' '], StringSplitOptions.RemoveEmptyEntries);
        string[] named = [.. columns.Where(column => column != Skip)];
        string? fault = columns.Except(ColumnNames).FirstOrDefault() is { } unknown
            ? $"has no word '{unknown}'. {Suggestion.Among(unknown, ColumnNames)}"
            : ColumnNames[..3].Except(columns).FirstOrDefault() is { } missing ? $"must name {missing}."
            : named.Distinct().Count() < named.Length ? "names a column twice." : null;
        return fault is null ? columns : throw Keys.RayColumns.Fault($"ray_columns {fault}");
    }

    private static ChannelPath[][] Parse(string path, string[] columns)
    {
        var rays = new List<(double User, ChannelPath Path)>();
        int block = 0, lineNumber = 0;
        foreach (string line in TextDecoding.ReadFile(path).Split('\n'))
        {
            lineNumber++;
            double?[] fields = [.. Fields(line.Split('#', '%')[0]).Select(Number)];
            if (fields.Length == 0)
            {
                continue;
            }

            if (fields[0] is null && 2 * fields.Count(field => field is not null) < columns.Length)
            {
                block++;
                continue;
            }

            if (fields.Length != columns.Length
                || columns.Where((name, i) => name != Skip && !double.IsFinite(fields[i] ?? double.NaN)).Any()
                || Column("range_m") <= 0 || Math.Abs(Column("power_db")!.Value) > 1000)
            {
                throw new InvalidInputException(
                    $"{path}, line {lineNumber}: expected {columns.Length} finite numbers "
                    + $"({string.Join(", ", columns)}), and found '{string.Concat(line.Trim().Take(120))}'. "
                    + "Mend the line, or set ray_columns.");
            }

            var source = new SourceLocation(
                double.DegreesToRadians(Column("azimuth_deg")!.Value),
                double.DegreesToRadians(Column("elevation_deg") ?? (90 - Column("zenith_deg")) ?? 0),
                Column("range_m") ?? double.PositiveInfinity);
            Complex gain =
                Math.Pow(10, Column("power_db")!.Value / 20) * Phasor.OfTurns(Column("phase_deg")!.Value / 360);
            rays.Add((Column("user") ?? block, new(source, gain, Column("delay_s") ?? 0)));

            double? Column(string name) => Array.IndexOf(columns, name) is >= 0 and int i ? fields[i] : null;
        }

        return rays.Count > 0
            ? [.. rays.GroupBy(ray => ray.User, ray => ray.Path).Select(user => user.ToArray())]
            : throw new InvalidInputException(
                $"{path} holds no rays; it needs one line of {columns.Length} numbers for each.");
    }

    // Beside semicolons or tabs, a comma is a decimal mark.
    private static string[] Fields(string line) =>
        (line.Trim().AsSpan().ContainsAny(';', '\t') ? line.Replace(',', '.') : line)
        .Replace('\u2212', '-').Split([' ', '\u00A0', '\t', ',', ';', '"'], StringSplitOptions.RemoveEmptyEntries);

    private static double? Number(string field) =>
        double.TryParse(field, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : null;
}
