using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace CpSbl.Experiments;

/// <summary>A picture of where each user's estimated channel comes from, with the paths marked on it.</summary>
/// <param name="Array">The receiver.</param>
/// <param name="Observation">What it saw.</param>
/// <param name="Estimate">The estimate. Its paths are marked, or else its strongest atoms.</param>
/// <param name="Title">Says which estimate it is.</param>
internal sealed record AngleRangeMap(
    AntennaArray Array, PilotObservation Observation, ChannelEstimate Estimate, string Title)
{
    private const double DynamicRangeDb = 30;
    private const double TitleGap = 14;
    private const string ShadeAxis = "shade";

    /// <summary>The range of the nearest source, if it is known.</summary>
    public double? MinRangeMeters { get; init; }

    /// <summary>For each user, where its paths really come from.</summary>
    public IReadOnlyList<SourceLocation[]>? TruePaths { get; init; }

    private bool IsLine => Array.Layout.Dimensions == 1;

    private int Users => Math.Min(Estimate.Channel.Columns, IsLine ? 6 : 3);

    public string ToSvg(CancellationToken cancellationToken)
    {
        int middle = Estimate.Channels.Count / 2;
        ComplexMatrix h = Estimate.Channels[middle];
        var shown = ComplexMatrix.Create(h.Rows, Users, (m, k) => h[m, k]);
        (double nearest, double frequency) = (Nearest(), Observation.FrequenciesHz?[middle] ?? Array.CarrierHz);
        var power = new BeamPower(
            Array, Observation.OppositePhaseSign ? shown.Conjugate() : shown, frequency, nearest, cancellationToken);
        double limit = double.RadiansToDegrees(power.AzimuthLimit);
        PlotModel model = Frame(limit, Users < h.Columns ? $"{Title}, first {Users} of {h.Columns} users" : Title);
        string unit = Array.CarrierHz == AntennaArray.LightSpeed ? "λ" : "m";
        List<(int User, LinearAxis Axis, double[,] Power, double Top)> panels = [];
        for (int k = 0; k < Users; k++)
        {
            if (power.OverElevation is { } overElevation)
            {
                panels.Add((k, ElevationAxis($"user {k + 1}: elevation (°)"), overElevation[k], 90));
            }

            panels.Add((k, RangeAxis($"user {k + 1}: range ({unit})", nearest), power.OverRange[k], 1 / nearest));
        }

        foreach ((int index, (int user, LinearAxis axis, double[,] values, double top)) in panels.Index())
        {
            bool ofRange = axis.LabelFormatter is not null;
            (double upper, double lower) = (1 - ((double)index / panels.Count), 1 - ((index + 0.9) / panels.Count));
            (axis.StartPosition, axis.EndPosition) = ofRange ? (upper, lower) : (lower, upper);
            (axis.Key, axis.Position, axis.MinorTickSize, axis.AxislineStyle) =
                ($"{index}", AxisPosition.Left, 0, LineStyle.Solid);
            axis.AxisTitleDistance = TitleGap;
            model.Axes.Add(axis);
            model.Series.Add(new HeatMapSeries
            {
                Data = Decibels(values),
                X0 = -limit,
                X1 = limit,
                Y0 = ofRange ? 0 : -top,
                Y1 = top,
                YAxisKey = axis.Key,
                ColorAxisKey = ShadeAxis,
                Interpolate = false,
            });
            Mark(model, user, axis.Key, place =>
                ofRange ? 1 / place.RangeMeters : double.RadiansToDegrees(place.ElevationRadians));
        }

        int height = 130 + (panels.Count * (panels.Count > 2 ? 150 : 260));
        return new SvgExporter { Width = 960, Height = height, UseVerticalTextAlignmentWorkaround = true }
            .ExportToString(model);
    }

    private static PlotModel Frame(double azimuthLimit, string title)
    {
        var model = new PlotModel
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
        model.Axes.Add(new LinearAxis
        {
            Position = AxisPosition.Bottom,
            Title = "azimuth (°)",
            AxisTitleDistance = TitleGap,
            Minimum = -azimuthLimit,
            Maximum = azimuthLimit,
            MajorStep = azimuthLimit / 6,
            MinorTickSize = 0,
            AxislineStyle = LineStyle.Solid,
        });
        model.Axes.Add(new LinearColorAxis
        {
            Key = ShadeAxis,
            Position = AxisPosition.Right,
            Title = "power, relative to the user's strongest (dB)",
            AxisTitleDistance = TitleGap,
            Minimum = -DynamicRangeDb,
            Maximum = 0,
            MinorTickSize = 0,
            Palette = OxyPalette.Interpolate(
                60, OxyColor.Parse("#F7FAFD"), OxyColor.Parse("#A9CDE8"), OxyColor.Parse("#174A8C")),
        });
        return model;
    }

    private static LinearAxis ElevationAxis(string title) =>
        new() { Title = title, Minimum = -90, Maximum = 90, MajorStep = 45 };

    // Even in 1 / range, as an array resolves it, with room above infinity for the marks there.
    private static LinearAxis RangeAxis(string title, double nearest) => new()
    {
        Title = title,
        Minimum = -0.06 / nearest,
        Maximum = 1 / nearest,
        IntervalLength = 24,
        LabelFormatter = inverse =>
            inverse < 1e-6 / nearest ? "∞" : inverse < 0.01 ? $"{1 / inverse:F0}" : $"{1 / inverse:G3}",
    };

    private static double[,] Decibels(double[,] power)
    {
        double peak = Math.Max(double.Epsilon, power.Cast<double>().Max());
        var decibels = new double[power.GetLength(0), power.GetLength(1)];
        for (int i = 0; i < power.Length; i++)
        {
            (int x, int y) = Math.DivRem(i, power.GetLength(1));
            decibels[x, y] = Math.Max(-DynamicRangeDb, 10 * Math.Log10(power[x, y] / peak));
        }

        return decibels;
    }

    private double Nearest()
    {
        double fraunhofer = 2 * Array.ApertureMeters * Array.ApertureMeters / Array.WavelengthMeters;
        double usual = MinRangeMeters is { } given && double.IsFinite(given) ? 0.6 * given : fraunhofer / 16;
        double marked =
            Enumerable.Range(0, Users).SelectMany(Found).Select(place => place.RangeMeters).Append(usual).Min();
        return Math.Max(0.9 * marked, Math.Max(0.55 * Array.ApertureMeters, 0.9 * Array.WavelengthMeters));
    }

    // The user's paths, or else the atoms within 20 dB of its strongest.
    private IEnumerable<SourceLocation> Found(int user)
    {
        if (Estimate is { Paths: null, Atoms: { } atoms, Coefficients: { } coefficients })
        {
            double[] energy = [.. atoms.Select((_, j) => coefficients.Sum(u => u[j, user].SquaredMagnitude()))];
            double least = energy.Max() / 100;
            return atoms.Where((_, j) => energy[j] > least);
        }

        return Estimate.Paths?.Where(path => path.User == user).Select(path => path.Source) ?? [];
    }

    private void Mark(PlotModel model, int user, string axis, Func<SourceLocation, double> height)
    {
        OxyColor found = OxyColor.Parse("#D9480F");
        Add("true path", TruePaths?[user] ?? [], MarkerType.Circle, 7, OxyColors.Black);
        if (Estimate.Paths is null)
        {
            Add("atom in use", Found(user), MarkerType.Square, 2, found);
        }
        else
        {
            Add("path found", Found(user), MarkerType.Cross, 5, found);
        }

        void Add(string title, IEnumerable<SourceLocation> places, MarkerType marker, double size, OxyColor colour)
        {
            var series = new LineSeries
            {
                Color = OxyColors.Transparent,
                YAxisKey = axis,
                MarkerType = marker,
                MarkerSize = size,
                MarkerFill = OxyColors.Transparent,
                MarkerStroke = colour,
                MarkerStrokeThickness = 1.5,
            };
            series.Points.AddRange(
                places.Select(place => new DataPoint(double.RadiansToDegrees(place.AzimuthRadians), height(place))));

            // The legend clips its text at a width that it guesses too low.
            title += "\u00A0\u00A0\u00A0";
            series.Title = series.Points.Count > 0 && model.Series.All(other => other.Title != title) ? title : null;
            model.Series.Add(series);
        }
    }
}
