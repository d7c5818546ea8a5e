using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace CpSbl.Experiments;

/// <summary>Draws a figure as SVG, with a bar for each 95% interval.</summary>
internal static class SvgFigure
{
    private const int Width = 560;
    private const int PlotHeight = 400;
    private const int LegendRowHeight = 20;

    public static string Draw(Figure figure)
    {
        var model = new PlotModel
        {
            Subtitle = figure.Subtitle.Length > 0 ? Literal(TwoToALine(figure.Subtitle)) : null,
            Background = OxyColors.White,
            DefaultFont = "Helvetica, Arial, sans-serif",
            DefaultFontSize = 14,
            Padding = new(8, 12, 20, 8),
            PlotMargins = new(76, double.NaN, 0, double.NaN),
        };
        model.Legends.Add(new Legend
        {
            LegendPlacement = LegendPlacement.Outside,
            LegendPosition = LegendPosition.BottomLeft,
            LegendOrientation = LegendOrientation.Horizontal,
            LegendSymbolLength = 40,
            LegendItemSpacing = 18,
            LegendLineSpacing = 7,
            LegendFontSize = 13,
            LegendMargin = 2,

            // The legend is clipped to its box, and a viewer's font may be wider than the one measured.
            LegendPadding = 14,
        });

        Func<double, double> across = figure.IsLogarithmic ? Math.Log10 : x => x;
        Func<double, double> up = figure.IsLinear ? y => y : Math.Log10;
        TickedAxis horizontal = HorizontalAxis(figure, across);
        model.Axes.Add(horizontal);
        model.Axes.Add(VerticalAxis(figure, up));
        double cap = (horizontal.Maximum - horizontal.Minimum) / 160;
        foreach (Trace trace in figure.Traces)
        {
            var colour = OxyColor.Parse($"#{trace.Style.Colour}");
            var bars = new LineSeries { Color = colour, StrokeThickness = 0.9, MinimumSegmentLength = 0 };
            bars.Points.AddRange(trace.Points.Where(point => point.Y.Low > 0).SelectMany(point =>
                Bar(across(point.X), cap, up(point.Y.Low), up(point.Y.High))));
            var line = new LineSeries
            {
                Title = Literal(trace.Label),
                Color = figure.Axis.IsNumeric ? colour : OxyColors.Transparent,
                StrokeThickness = 1.6,
                EdgeRenderingMode = EdgeRenderingMode.PreferGeometricAccuracy,
                Dashes = trace.Style.Dashes,
                MarkerType = trace.Style.Marker,
                MarkerSize = 4,
                MarkerStroke = colour,
                MarkerStrokeThickness = 1.4,
                MarkerFill = OxyColors.Transparent,
            };
            line.Points.AddRange(trace.Points.Select(point => new DataPoint(across(point.X), up(point.Y.Value))));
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

        // Every word has a tick, and so has each number with room for its label.
        var labels = new Dictionary<double, string>();
        double free = double.NegativeInfinity, perLetter = (span + (2 * margin)) / 60;
        foreach ((double place, string label) in ticks)
        {
            if (!figure.Axis.IsNumeric || place - (perLetter * label.Length / 2) >= free)
            {
                labels[place] = figure.Axis.IsNumeric ? label.Replace('-', '−') : Literal(label);
                free = place + (perLetter * (label.Length + 2) / 2);
            }
        }

        return new(labels, [])
        {
            Position = AxisPosition.Bottom,
            Angle = figure.HasCrowdedWords ? -30 : 0,
            Title = Literal(figure.Axis.Caption),
            Minimum = ticks[0].Place - margin,
            Maximum = ticks[^1].Place + margin,
        };
    }

    private static TickedAxis VerticalAxis(Figure figure, Func<double, double> up)
    {
        var scale = VerticalScale.Of(figure);
        return new(scale.Labelled.ToDictionary(tick => up(tick.Value), tick => tick.Text), [.. scale.Minor.Select(up)])
        {
            Position = AxisPosition.Left,
            Title = figure.Quantity,
            Minimum = up(scale.Bottom),
            Maximum = up(scale.Top),
        };
    }

    private static string TwoToALine(string list) =>
        string.Join(",\n", list.Split(", ").Chunk(2).Select(pair => string.Join(", ", pair)));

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
            (TickStyle, MajorTickSize, MinorTickSize, AxisTitleDistance) = (TickStyle.Inside, 5, 3, 8);
            (MajorGridlineStyle, MajorGridlineColor) = (LineStyle.Solid, OxyColor.FromRgb(214, 214, 214));
            (MinorGridlineStyle, MinorGridlineColor) = (LineStyle.Solid, OxyColor.FromRgb(240, 240, 240));
        }

        public override void GetTickValues(
            out IList<double> majorLabelValues, out IList<double> majorTickValues, out IList<double> minorTickValues)
        {
            majorLabelValues = majorTickValues = [.. labels.Keys];
            minorTickValues = minorTicks;
        }
    }
}
