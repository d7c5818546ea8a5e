using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace CpSbl.Experiments;

/// <summary>Panels of power, one below another over a shared horizontal axis, with places marked on them.</summary>
internal sealed class MapCanvas
{
    public const double DynamicRangeDb = 30;

    private const double TitleGap = 14;
    private const string ShadeAxis = "shade";

    private static readonly OxyColor Dark = OxyColor.Parse("#174A8C");

    private readonly PlotModel model;
    private readonly LinearAxis across;
    private readonly List<(LinearAxis Axis, bool RunsDown)> panels = [];

    public MapCanvas(string title, LinearAxis across)
    {
        this.across = across;
        model = new()
        {
            Title = title,
            TitleFontSize = 15,
            TitleFontWeight = FontWeights.Normal,
            DefaultFont = "Helvetica, Arial, sans-serif",
            Background = OxyColors.White,
            PlotAreaBorderThickness = new(0),
        };
        model.Legends.Add(new Legend
        {
            LegendPlacement = LegendPlacement.Outside,
            LegendPosition = LegendPosition.TopCenter,
            LegendOrientation = LegendOrientation.Horizontal,
            LegendPadding = 12,
        });
        Add(across, AxisPosition.Bottom);
    }

    private string Current => panels[^1].Axis.Key;

    /// <summary>A power in decibels below the peak, down to the map's floor.</summary>
    public static double Decibels(double power, double peak) =>
        Math.Max(-DynamicRangeDb, 10 * Math.Log10(power / Math.Max(double.Epsilon, peak)));

    /// <summary>Starts a panel, on which all is drawn until the next.</summary>
    public void Panel(LinearAxis axis, bool runsDown = false)
    {
        axis.Key = $"{panels.Count}";
        panels.Add((axis, runsDown));
        Add(axis, AxisPosition.Left);
    }

    /// <summary>Shades the panel's whole width, with rows from <paramref name="first"/> to the axis's end.</summary>
    public void Shade(double[,] power, double first)
    {
        if (model.Axes.All(axis => axis.Key != ShadeAxis))
        {
            model.Axes.Add(new LinearColorAxis
            {
                Key = ShadeAxis,
                Position = AxisPosition.Right,
                Title = "power, relative to the user's strongest (dB)",
                AxisTitleDistance = TitleGap,
                Minimum = -DynamicRangeDb,
                Maximum = 0,
                MinorTickSize = 0,
                Palette = OxyPalette.Interpolate(60, OxyColor.Parse("#F7FAFD"), OxyColor.Parse("#A9CDE8"), Dark),
            });
        }

        double peak = power.Cast<double>().Max();
        var decibels = new double[power.GetLength(0), power.GetLength(1)];
        for (int i = 0; i < power.Length; i++)
        {
            (int x, int y) = Math.DivRem(i, power.GetLength(1));
            decibels[x, y] = Decibels(power[x, y], peak);
        }

        model.Series.Add(new HeatMapSeries
        {
            Data = decibels,
            X0 = across.Minimum,
            X1 = across.Maximum,
            Y0 = first,
            Y1 = panels[^1].Axis.Maximum,
            YAxisKey = Current,
            ColorAxisKey = ShadeAxis,
            Interpolate = false,
        });
    }

    /// <summary>Draws a curve through heights that are spread evenly over the panel's width.</summary>
    public void Curve(double[] heights)
    {
        double step = (across.Maximum - across.Minimum) / (heights.Length - 1);
        var series = new LineSeries { Color = Dark, StrokeThickness = 1.5, YAxisKey = Current };
        series.Points.AddRange(heights.Select((height, i) => new DataPoint(across.Minimum + (i * step), height)));
        model.Series.Add(series);
    }

    public void Mark(MapMark mark, IEnumerable<DataPoint> places)
    {
        var series = new LineSeries
        {
            Color = OxyColors.Transparent,
            YAxisKey = Current,
            MarkerType = mark.Shape,
            MarkerSize = mark.Size,
            MarkerFill = OxyColors.Transparent,
            MarkerStroke = mark.Colour,
            MarkerStrokeThickness = 1.5,
        };
        series.Points.AddRange(places);

        // The legend clips its text at a width that it guesses too low.
        string title = mark.Title + new string('\u00A0', 5);
        series.Title = series.Points.Count > 0 && model.Series.All(other => other.Title != title) ? title : null;
        model.Series.Add(series);
    }

    public string ToSvg()
    {
        foreach ((int index, (LinearAxis axis, bool runsDown)) in panels.Index())
        {
            (double upper, double lower) = (1 - ((double)index / panels.Count), 1 - ((index + 0.9) / panels.Count));
            (axis.StartPosition, axis.EndPosition) = runsDown ? (upper, lower) : (lower, upper);
        }

        int height = 130 + (panels.Count * (panels.Count > 2 ? 150 : 260));
        return new SvgExporter { Width = 960, Height = height, UseVerticalTextAlignmentWorkaround = true }
            .ExportToString(model);
    }

    private void Add(LinearAxis axis, AxisPosition position)
    {
        (axis.Position, axis.MinorTickSize, axis.AxislineStyle, axis.AxisTitleDistance) =
            (position, 0, LineStyle.Solid, TitleGap);
        model.Axes.Add(axis);
    }
}

/// <summary>A kind of place on a map, and how it is drawn.</summary>
internal sealed record MapMark(string Title, MarkerType Shape, double Size, OxyColor Colour)
{
    public static readonly MapMark TruePath = new("true path", MarkerType.Circle, 7, OxyColors.Black);
    public static readonly MapMark Path = new("path found", MarkerType.Cross, 5, OxyColor.Parse("#D9480F"));
    public static readonly MapMark Atom = new("atom in use", MarkerType.Square, 2, Path.Colour);
}
