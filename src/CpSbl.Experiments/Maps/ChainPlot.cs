using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace CpSbl.Experiments;

/// <summary>Draws each chain's gain, phase and noise against its antenna, one above another.</summary>
internal static class ChainPlot
{
    private const double PanelGap = 0.05;

    // Okabe and Ito's, which colour-blind readers can tell apart.
    private static readonly OxyColor[] Colours = [.. new[] { "#0072B2", "#E69F00", "#009E73" }.Select(OxyColor.Parse)];

    public static string Draw(Site site, int antennas)
    {
        IReadOnlyList<IReadOnlyList<Complex>> chains = site.Chains ?? [[.. Enumerable.Repeat(Complex.One, antennas)]];
        (string? Name, IReadOnlyList<Complex> Gains)[] shown = chains.Count == 1 ? [(null, chains[0])]
            : [("first subcarrier", chains[0]), ("middle", chains[chains.Count / 2]), ("last", chains[^1])];
        var model = new PlotModel
        {
            Title = site.Chains is null ? "No calibration helps" : $"The chains, from {site.Items} items",
            TitleFontSize = 15,
            Background = OxyColors.White,
            DefaultFont = "Helvetica, Arial, sans-serif",
            DefaultFontSize = 13,
            PlotMargins = new(76, double.NaN, 8, double.NaN),
        };
        model.Legends.Add(new Legend
        {
            LegendPlacement = LegendPlacement.Outside,
            LegendPosition = LegendPosition.BottomLeft,
            LegendOrientation = LegendOrientation.Horizontal,
        });
        model.Axes.Add(new LinearAxis
        {
            Position = AxisPosition.Bottom,
            Title = "Antenna",
            Minimum = 0,
            Maximum = antennas + 1,
            MinimumMajorStep = 1,
            AxisTitleDistance = 14,
        });

        int panels = site.AntennaNoiseVariances is null ? 2 : 3;
        void Panel(int number, string title, double leastSpan) => model.Axes.Add(new LinearAxis
        {
            Key = title,
            Title = title,
            StartPosition = 1 - ((number + 1.0) / panels),
            EndPosition = 1 - ((double)number / panels) - PanelGap,
            MinimumRange = leastSpan,
            MinimumPadding = 0.08,
            MaximumPadding = 0.08,
            IntervalLength = 32,
            AxisTitleDistance = 14,
            MajorGridlineStyle = LineStyle.Solid,
            AxislineStyle = LineStyle.Solid,
        });
        void Marks(IEnumerable<double> values, OxyColor colour, MarkerType marker, string? name = null)
        {
            var marks =
                new ScatterSeries { YAxisKey = model.Axes[^1].Key, Title = name, MarkerType = marker, MarkerSize = 3 };
            (marks.MarkerFill, marks.MarkerStroke) = (colour, colour);
            marks.Points.AddRange(
                values.Select((y, m) => new ScatterPoint(m + 1, y)).Where(point => double.IsFinite(point.Y)));
            marks.Title = marks.Points.Count > 0 ? name : null;
            model.Series.Add(marks);
        }

        Panel(0, "Gain (dB)", 1);
        Array.ForEach([.. shown.Index()], each => Marks(
            each.Item.Gains.Select(gain => 20 * Math.Log10(gain.Magnitude)), Colours[each.Index], MarkerType.Circle,
            each.Item.Name));
        Marks(
            chains[0].Select(gain => gain == 0 ? 0 : double.NaN), OxyColor.Parse("#D55E00"), MarkerType.Cross, "dead");
        Panel(1, "Phase (degrees)", 4);
        Array.ForEach([.. shown.Index()], each => Marks(
            each.Item.Gains.Select(gain => gain == 0 ? double.NaN : double.RadiansToDegrees(gain.Phase)),
            Colours[each.Index],
            MarkerType.Circle));
        if (site.AntennaNoiseVariances is { } noise)
        {
            Panel(2, "Noise (dB)", 1);
            Marks(noise.Select(variance => 10 * Math.Log10(variance)), Colours[0], MarkerType.Circle);
        }

        model.PlotAreaBorderThickness = new(0, 0, 0, 1);
        return new SvgExporter
        {
            Width = 720,
            Height = 110 + (170 * panels),
            UseVerticalTextAlignmentWorkaround = true,
            TextMeasurer = new TextMeasurer(),
        }.ExportToString(model);
    }
}
