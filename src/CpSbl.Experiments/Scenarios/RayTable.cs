using System.Globalization;
using CpSbl.Files;
using Keys = CpSbl.Experiments.ScenarioKeys;

namespace CpSbl.Experiments;

/// <summary>
/// A ray tracer's text table: one ray a line. A user column, or a line such as &lt;ue&gt;, separates users.
/// </summary>
internal static class RayTable
{
    // Beyond this a gain's square leaves double precision far behind, so the column is something else.
    private const double LargestDecibels = 1000;

    public static IReadOnlyList<ChannelPath[]> Read(ScenarioSettings settings, InputFiles files)
    {
        RayLayout stated = RayLayout.Of(settings);
        string view = settings.Has(Keys.RayColumns) ? $"{stated}" : "";
        return files.Read(Keys.Rays, settings.Needed(Keys.Rays), view, path => Parse(path, stated));
    }

    private static ChannelPath[][] Parse(string path, RayLayout stated)
    {
        var rays = new List<(double User, ChannelPath Path)>();
        List<string> above = [];
        RayLayout layout = stated;
        int block = 0;
        foreach ((int index, string line) in TextDecoding.ReadFile(path).Split('\n').Index())
        {
            double?[] fields = [.. Fields(line.Split('#', '%')[0]).Select(Number)];
            if (fields.Length == 0 || IsWords(fields, layout))
            {
                block += fields.Length == 0 ? 0 : 1;
                above.Add(line);
                continue;
            }

            // Joined files repeat their headers, and need not agree.
            if (above.Count > 0 && stated.Below(above, fields.Length, path) is var next && next != stated)
            {
                layout = next;
            }

            above.Clear();
            if (!Fits(fields, layout))
            {
                throw new InvalidInputException(
                    $"{path}, line {index + 1}: expected {layout.Width} finite numbers ({layout}), and found "
                    + $"'{string.Concat(line.Trim().Take(120))}'. Mend the line, or set ray_columns.");
            }

            rays.Add((layout.Value(RayQuantity.User, fields) ?? block, Ray(fields, layout)));
        }

        return rays.Count > 0
            ? [.. rays.GroupBy(ray => ray.User, ray => ray.Path).Select(user => user.ToArray())]
            : throw new InvalidInputException(
                $"{path} holds no rays; it needs one line of {layout.Width} numbers for each.");
    }

    // A ray may start with a label, and a separator may hold a number.
    private static bool IsWords(double?[] fields, RayLayout layout) =>
        fields[0] is null && 2 * fields.Count(field => field is not null) < layout.Width;

    public static bool Fits(double?[] fields, RayLayout layout) => fields.Length == layout.Width
        && !fields.Where((field, i) => layout.Uses(i) && !double.IsFinite(field ?? double.NaN)).Any()
        && layout.Value(RayQuantity.Range, fields) is not <= 0
        && Math.Abs(layout.Value(RayQuantity.Power, fields)!.Value) <= LargestDecibels;

    public static ChannelPath Ray(double?[] fields, RayLayout layout)
    {
        double? Value(RayQuantity quantity) => layout.Value(quantity, fields);
        var source = new SourceLocation(
            double.DegreesToRadians(Value(RayQuantity.Azimuth)!.Value),
            double.DegreesToRadians(Value(RayQuantity.Elevation) ?? (90 - Value(RayQuantity.Zenith)) ?? 0),
            Value(RayQuantity.Range) ?? double.PositiveInfinity);
        Complex gain =
            Math.Pow(10, Value(RayQuantity.Power)!.Value / 20) * Phasor.OfTurns(Value(RayQuantity.Phase)!.Value / 360);
        return new(source, gain, Value(RayQuantity.Delay) ?? 0);
    }

    // Beside semicolons or tabs, a comma is a decimal mark.
    private static string[] Fields(string line) =>
        (line.Trim().AsSpan().ContainsAny(';', '\t') ? line.Replace(',', '.') : line)
        .Replace('\u2212', '-').Split([' ', '\u00A0', '\t', ',', ';', '"'], StringSplitOptions.RemoveEmptyEntries);

    private static double? Number(string field) =>
        double.TryParse(field, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : null;
}
