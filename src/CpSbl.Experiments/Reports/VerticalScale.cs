namespace CpSbl.Experiments;

/// <summary>A value at which an axis has a tick, and its label for SVG and for TeX.</summary>
internal readonly record struct Tick(double Value, string Text, string Tex);

/// <summary>The limits and ticks of a figure's vertical axis.</summary>
internal sealed record VerticalScale(
    double Bottom, double Top, IReadOnlyList<Tick> Labelled, IReadOnlyList<double> Minor)
{
    private static readonly int[] Steps = [1, 2, 5, 10];

    public static VerticalScale Of(Figure figure)
    {
        // The vast interval of two or three trials must not squeeze the curves.
        double reach = figure.IsLinear ? 1.5 : 10;
        double[] shown = [.. figure.Traces.SelectMany(trace => trace.Points).Select(point => point.Y)
            .SelectMany(y => new[] { y.Value, Math.Max(y.Low, y.Value / reach), Math.Min(y.High, y.Value * reach) })
            .Where(y => y > 0 && double.IsFinite(y)).DefaultIfEmpty(0.1)];
        return figure.IsLinear ? Linear(shown.Min(), shown.Max()) : Logarithmic(shown.Min(), shown.Max());
    }

    private static VerticalScale Linear(double least, double most)
    {
        double margin = Math.Max(most - least, most / 10) / 16;
        double bottom = Math.Max(0, least - margin), top = most + margin;
        double unit = Math.Pow(10, Math.Floor(Math.Log10((top - bottom) / 8)));
        double step = unit * Steps.First(factor => (top - bottom) / (unit * factor) <= 8.5);
        IEnumerable<Tick> ticks =
            from index in Enumerable.Range((int)Math.Ceiling(bottom / step), 10)
            let value = index * step
            where value <= top
            select new Tick(value, $"{value:G6}", $"{value:G6}");
        return new(bottom, top, [.. ticks], []);
    }

    private static VerticalScale Logarithmic(double least, double most)
    {
        double margin = Math.Max(0.08, (0.8 - Math.Log10(most / least)) / 2);
        double bottom = Math.Log10(least) - margin, top = Math.Log10(most) + margin, span = top - bottom;
        int stride = 1 + (int)(span / 12);
        ILookup<bool, Tick> ticks = (
            from power in Enumerable.Range((int)Math.Floor(bottom), (int)span + 2)
            from digit in Enumerable.Range(1, 9)
            where power + Math.Log10(digit) >= bottom && power + Math.Log10(digit) <= top
            let isLabelled = digit == 1 ? power % stride == 0 : digit is 2 or 5 && span < 2.2
            select (IsLabelled: isLabelled, Tick: At(digit, power)))
            .ToLookup(each => each.IsLabelled, each => each.Tick);
        return new(
            Math.Pow(10, bottom), Math.Pow(10, top), [.. ticks[true]],
            span < 7 ? [.. ticks[false].Select(tick => tick.Value)] : []);
    }

    private static Tick At(int digit, int power) => new(
        digit * Math.Pow(10, power),
        $"{(digit > 1 ? $"{digit}×" : "")}10{string.Concat($"{power}".Select(Raised))}",
        $"${(digit > 1 ? $"{digit}\\cdot" : "")}10^{{{power}}}$");

    private static char Raised(char c) => c == '-' ? '⁻' : "⁰¹²³⁴⁵⁶⁷⁸⁹"[c - '0'];
}
