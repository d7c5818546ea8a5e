using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace CpSbl.Experiments;

/// <summary>Draws a figure as SVG, with a logarithmic NMSE axis and a bar for each 95% interval.</summary>
internal static class SvgFigure
{
    private const int Width = 560;
    private const int PlotHeight = 400;
    private const int LegendRowHeight = 20;

    public static string Draw(Figure figure)
    {
        var model = new PlotModel
        {
            Subtitle = figure.Subtitle.Length > 0 ? Literal(figure.Subtitle) : null,
            Background = OxyColors.White,
            DefaultFont = "Helvetica, Arial, sans-serif",
            DefaultFontSize = 14,
            Padding = new(8, 12, 20, 8),
        };
        model.Legends.Add(new Legend
        {
            LegendPlacement = LegendPlacement.Outside,
            LegendPosition = LegendPosition.BottomLeft,
            LegendOrientation = LegendOrientation.Horizontal,
            LegendSymbolLength = 40,
            LegendItemSpacing = 18,
            LegendLineSpacing = 4,
            LegendFontSize = 13,
            LegendMargin = 2,
        });

        Func<double, double> across = figure.IsLogarithmic ? Math.Log10 : x => x;
        TickedAxis horizontal = HorizontalAxis(figure, across);
        model.Axes.Add(horizontal);
        model.Axes.Add(VerticalAxis(figure));
        double cap = (horizontal.Maximum - horizontal.Minimum) / 160;
        foreach (Trace trace in figure.Traces)
        {
            var colour = OxyColor.Parse($"#{trace.Style.Colour}");
            var bars = new LineSeries { Color = colour, StrokeThickness = 0.9 };
            bars.Points.AddRange(trace.Points.Where(point => point.Y.Low > 0).SelectMany(point =>
                Bar(across(point.X), cap, Math.Log10(point.Y.Low), Math.Log10(point.Y.High))));
            var line = new LineSeries
            {
                Title = Literal(trace.Label),
                Color = figure.Axis.IsNumeric ? colour : OxyColors.Transparent,
                StrokeThickness = 1.6,
                Dashes = trace.Style.Dashes,
                MarkerType = trace.Style.Marker,
                MarkerSize = 4,
                MarkerStroke = colour,
                MarkerStrokeThickness = 1.4,
                MarkerFill = OxyColors.Transparent,
            };
            line.Points.AddRange(
                trace.Points.Select(point => new DataPoint(across(point.X), Math.Log10(point.Y.Value))));
            model.Series.Add(bars);
            model.Series.Add(line);
        }

        int legendRows = 1 + (figure.Traces.Sum(trace => 75 + (7 * trace.Label.Length)) / (Width - 120));
        return new SvgExporter
        {
            Width = Width,
            Height = PlotHeight + (LegendRowHeight * legendRows),
            UseVerticalTextAlignmentWorkaround = true,
            TextMeasurer = new TextMeasurer(),
        }.ExportToString(model);
    }

    private static DataPoint[] Bar(double x, double cap, double low, double high) =>
    [
        new(x - cap, low), new(x + cap, low), new(x, low), new(x, high), new(x - cap, high), new(x + cap, high),
        DataPoint.Undefined,
    ];

    private static TickedAxis HorizontalAxis(Figure figure, Func<double, double> across)
    {
        (double Place, string Label)[] ticks =
            [.. figure.Places.Select((x, i) => (across(x), figure.TickLabel(i))).Order()];
        double span = ticks[^1].Place - ticks[0].Place;
        double margin = figure.Axis.IsNumeric && span > 0 ? span / 25 : 0.5;

        // A tick stands at each swept value that has room for its label.
        var labels = new Dictionary<double, string>();
        double free = double.NegativeInfinity, perLetter = (span + (2 * margin)) / 60;
        foreach ((double place, string label) in ticks)
        {
            int room = figure.Axis.IsNumeric ? label.Length : Math.Max(5, (56 / ticks.Length) - 2);
            string shown = label.Length <= room ? label : $"{label[..(room / 2)]}…{label[^(room / 2)..]}";
            if (place - (perLetter * shown.Length / 2) >= free)
            {
                labels[place] = Literal(shown.Replace('-', figure.Axis.IsNumeric ? '−' : '-'));
                free = place + (perLetter * (shown.Length + 2) / 2);
            }
        }

        return new(labels, [])
        {
            Position = AxisPosition.Bottom,
            Title = Literal(figure.Axis.Caption),
            Minimum = ticks[0].Place - margin,
            Maximum = ticks[^1].Place + margin,
        };
    }

    private static TickedAxis VerticalAxis(Figure figure)
    {
        double[] decades = [.. figure.Traces.SelectMany(trace => trace.Points)
            .Select(point => point.Y)
            .SelectMany(y => new[] { y.Value, Math.Max(y.Low, y.Value / 10), Math.Min(y.High, y.Value * 10) })
            .Select(Math.Log10).Where(double.IsFinite).DefaultIfEmpty(-1)];
        double margin = Math.Max(0.08, (0.8 - (decades.Max() - decades.Min())) / 2);
        (double bottom, double top) = (decades.Min() - margin, decades.Max() + margin);
        (int Digit, int Power, double Place)[] steps = [..
            from power in Enumerable.Range((int)Math.Floor(bottom), (int)(top - bottom) + 2)
            from digit in Enumerable.Range(1, 9)
            select (digit, power, power + Math.Log10(digit))];
        int stride = 1 + (int)((top - bottom) / 12);
        Dictionary<double, string> labels = steps
            .Where(step => step.Digit == 1 ? step.Power % stride == 0 : step.Digit is 2 or 5 && top - bottom < 2.2)
            .ToDictionary(
                step => step.Place, step => $"{(step.Digit > 1 ? $"{step.Digit}×" : "")}10{Raised(step.Power)}");
        return new(labels, top - bottom < 7 ? [.. steps.Select(step => step.Place)] : [])
        {
            Position = AxisPosition.Left,
            Title = figure.Quantity,
            Minimum = bottom,
            Maximum = top,
        };
    }

    private static string Raised(int power) =>
        string.Concat($"{power}".Select(c => c == '-' ? '⁻' : "⁰¹²³⁴⁵⁶⁷⁸⁹"[c - '0']));

    // The plotting library reads _{ and ^{ as markup, unless an invisible joiner parts them.
    private static string Literal(string text) => text.Replace("_{", "_\u2060{").Replace("^{", "^\u2060{");

    private sealed class TickedAxis : LinearAxis
    {
        private readonly Dictionary<double, string> labels;
        private readonly double[] minorTicks;

        public TickedAxis(Dictionary<double, string> labels, double[] minorTicks)
        {
            (this.labels, this.minorTicks) = (labels, minorTicks);
            LabelFormatter = place => labels.GetValueOrDefault(place, "");
            (TickStyle, MajorTickSize, MinorTickSize, AxisTitleDistance) = (TickStyle.Inside, 5, 3, 14);
            (MajorGridlineStyle, MajorGridlineColor) = (LineStyle.Solid, OxyColor.FromRgb(214, 214, 214));
            (MinorGridlineStyle, MinorGridlineColor) = (LineStyle.Solid, OxyColor.FromRgb(240, 240, 240));
        }

        public override void GetTickValues(
            out IList<double> majorLabelValues, out IList<double> majorTickValues, out IList<double> minorTickValues)
        {
            majorLabelValues = majorTickValues = [.. labels.Keys.Where(IsShown)];
            minorTickValues = [.. minorTicks.Except(labels.Keys).Where(IsShown)];
        }

        private bool IsShown(double place) => place >= Minimum && place <= Maximum;
    }
}
