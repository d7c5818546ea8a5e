using CpSbl.Files;
using OxyPlot;
using OxyPlot.Axes;

namespace CpSbl.Experiments;

/// <summary>
/// A picture of where each user's estimated channel comes from, with the paths marked on it: azimuth against range, or
/// against delay for a wide band. A moving channel is shown at its middle time.
/// </summary>
/// <param name="Array">The receiver.</param>
/// <param name="Observation">What it saw.</param>
/// <param name="Estimate">The estimate. Its paths are marked, or else its strongest atoms.</param>
/// <param name="Title">Says which estimate it is.</param>
internal sealed record ChannelMap(
    AntennaArray Array, PilotObservation Observation, ChannelEstimate Estimate, string Title)
{
    // With fewer, the taper leaves nothing to tell delays apart by.
    private const int LeastSubcarriersForDelay = 4;

    /// <summary>The range of the nearest source, if it is known.</summary>
    public double? MinRangeMeters { get; init; }

    /// <summary>For each user, where its paths really come from.</summary>
    public IReadOnlyList<SourceLocation[]>? TruePaths { get; init; }

    private int Users => Math.Min(Estimate.Channel.Columns, Array.Layout.Dimensions == 1 ? 6 : 3);

    private string FullTitle =>
        Users < Estimate.Channel.Columns ? $"{Title}, first {Users} of {Estimate.Channel.Columns} users" : Title;

    /// <summary>The map of a batch's first item.</summary>
    public static ChannelMap Of(ObservationBatch batch, ChannelEstimate first, string method)
    {
        var dictionary = (PolarDictionary)batch.Dictionary(0);
        string title = $"The channel that {method} estimates{(batch.Count > 1 ? $", item 1 of {batch.Count}" : "")}";
        return new(dictionary.Array!, batch.Observation(0), first, title)
        {
            MinRangeMeters = dictionary.MinRangeMeters,
        };
    }

    public string ToSvg(CancellationToken cancellationToken)
    {
        IReadOnlyList<double> hertz = Estimate.FrequenciesHz ?? Observation.FrequenciesHz ?? [Array.CarrierHz];
        if (hertz.Distinct().Count() < LeastSubcarriersForDelay)
        {
            return OverRange(hertz.Count / 2, hertz[hertz.Count / 2], cancellationToken).ToSvg();
        }

        var power = new DelayPower(Array, new(hertz, Shown));
        return (Array.Count == 1 ? DelayProfiles(power) : OverDelay(power, cancellationToken)).ToSvg();
    }

    private static DataPoint Point(SourceLocation place, double height) =>
        new(double.RadiansToDegrees(place.AzimuthRadians), height);

    // In the unit that keeps its numbers short.
    private static (LinearAxis Axis, double Scale) DelayAxis(string prefix, DelayWindow window)
    {
        double farthest = Math.Max(-window.StartSeconds, window.EndSeconds);
        (string unit, double scale) = farthest < 1e-6 ? ("ns", 1e9) : farthest < 1e-3 ? ("µs", 1e6) : ("ms", 1e3);
        var axis = new LinearAxis
        {
            Title = $"{prefix}delay ({unit})",
            Minimum = scale * window.StartSeconds,
            Maximum = scale * window.EndSeconds,
            IntervalLength = prefix.Length > 0 ? 24 : 60,
        };
        return (axis, scale);
    }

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

    private MapCanvas OverRange(int subcarrier, double frequencyHz, CancellationToken cancellationToken)
    {
        double nearest = Nearest();
        var power = new BeamPower(Array, Shown(subcarrier), frequencyHz, nearest, cancellationToken);
        string unit = Array.CarrierHz == AntennaArray.LightSpeed ? "λ" : "m";
        return OverAzimuth(power.OverElevation, (canvas, k) =>
        {
            canvas.Panel(RangeAxis($"user {k + 1}: range ({unit})", nearest), runsDown: true);
            canvas.Shade(power.OverRange[k], 0);
            Mark(canvas, k, place => 1 / place.RangeMeters);
        });
    }

    private MapCanvas OverDelay(DelayPower power, CancellationToken cancellationToken)
    {
        (double[][,] overDelay, double[][,]? overElevation) = power.Scan(new(Array), cancellationToken);
        return OverAzimuth(overElevation, (canvas, k) =>
        {
            (LinearAxis axis, double scale) = DelayAxis($"user {k + 1}: ", power.Window);
            canvas.Panel(axis);
            canvas.Shade(overDelay[k], axis.Minimum);
            canvas.Mark(
                MapMark.Path, Delayed(k, power.Window).Select(path => Point(path.Source, scale * path.Seconds)));
        });
    }

    // One antenna sees no angle.
    private MapCanvas DelayProfiles(DelayPower power)
    {
        (LinearAxis axis, double scale) = DelayAxis("", power.Window);
        var canvas = new MapCanvas(FullTitle, axis);
        for (int k = 0; k < Users; k++)
        {
            double[] profile = power.Profile(k);
            double peak = profile.Max(), step = (axis.Maximum - axis.Minimum) / (profile.Length - 1);
            double[] decibels = [.. profile.Select(each => MapCanvas.Decibels(each, peak))];
            canvas.Panel(new()
            {
                Title = $"user {k + 1}: power (dB)",
                Minimum = -MapCanvas.DynamicRangeDb - 2,
                Maximum = 2,
                MajorStep = 10,
            });
            canvas.Curve(decibels);
            canvas.Mark(MapMark.Path, Delayed(k, power.Window).Select(path => scale * path.Seconds)
                .Select(delay => new DataPoint(delay, decibels[(int)Math.Round((delay - axis.Minimum) / step)])));
        }

        return canvas;
    }

    // For each user the elevations, if the array sees any, and then the panel that `draw` adds.
    private MapCanvas OverAzimuth(double[][,]? overElevation, Action<MapCanvas, int> draw)
    {
        double limit = double.RadiansToDegrees(new Directions(Array).AzimuthLimit);
        var canvas = new MapCanvas(
            FullTitle, new() { Title = "azimuth (°)", Minimum = -limit, Maximum = limit, MajorStep = limit / 6 });
        for (int k = 0; k < Users; k++)
        {
            if (overElevation is not null)
            {
                canvas.Panel(
                    new() { Title = $"user {k + 1}: elevation (°)", Minimum = -90, Maximum = 90, MajorStep = 45 });
                canvas.Shade(overElevation[k], -90);
                Mark(canvas, k, place => double.RadiansToDegrees(place.ElevationRadians));
            }

            draw(canvas, k);
        }

        return canvas;
    }

    private void Mark(MapCanvas canvas, int user, Func<SourceLocation, double> height)
    {
        canvas.Mark(MapMark.TruePath, TruePaths?[user].Select(place => Point(place, height(place))) ?? []);
        canvas.Mark(
            Estimate.Paths is null ? MapMark.Atom : MapMark.Path,
            Found(user).Select(place => Point(place, height(place))));
    }

    // The first users' channel, with our phase sign.
    private ComplexMatrix Shown(int subcarrier)
    {
        ComplexMatrix h = Estimate.ChannelAt(subcarrier, (Estimate.TimesSeconds?.Count ?? 1) / 2);
        var shown = new ComplexMatrix(h.Rows, Users);
        h.AsSpan()[..(h.Rows * Users)].CopyTo(shown.AsSpan());
        return Observation.OppositePhaseSign ? shown.Conjugate() : shown;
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

        return PathsOf(user).Select(path => path.Source);
    }

    private IEnumerable<PropagationPath> PathsOf(int user) => Estimate.Paths?.Where(path => path.User == user) ?? [];

    // The user's paths that have a delay inside the window.
    private IEnumerable<(SourceLocation Source, double Seconds)> Delayed(int user, DelayWindow window) => PathsOf(user)
        .Select(path => (path.Source, Seconds: window.Wrap(path.DelaySeconds)))
        .Where(path => path.Seconds >= window.StartSeconds && path.Seconds <= window.EndSeconds);
}
