using System.Numerics.Tensors;
using CpSbl.Estimation.Grids;
using CpSbl.Estimation.Paths;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Clusters;

/// <summary>
/// Describes clusters as paths: each by its middle, with its spread or its standard error, whichever is more.
/// </summary>
internal static class ClusterPaths
{
    /// <summary>User after user, and strongest first within each. White and doubtful clusters are left out.</summary>
    public static IEnumerable<PropagationPath> Of(ClusterFit fit) =>
        from cluster in fit.Clusters
        where !cluster.Shape.IsWhite && cluster.Evidence > 0
        orderby cluster.Shape.Tap.User, cluster.Energy descending
        select Describe(fit, cluster);

    private static PropagationPath Describe(ClusterFit fit, Cluster cluster)
    {
        using var scratch = new Scratch<double>();
        (ClusterModel model, ClusterShape shape) = (fit.Pursuit.Set.Model, cluster.Shape);
        (ElementGrid grid, Wavefronts fronts, Tap tap) = (model.Grid, model.Array.Fronts!, shape.Tap);
        double snr = Math.Max(1, cluster.Energy / fit.Pursuit.Noise);

        // The part of the cluster's channel that its middle wave explains.
        Modes wave = model.Array.ModesOf(shape with { OverArray = default }, 0, scratch) with { Rotation = null };
        SplitMatrix<double> along = wave.Project(model.AtAntennas(cluster, scratch), scratch);
        DenseMatrix<double> modes = model.Elements.SpreadOf(shape)!.Basis;
        double reached = TensorPrimitives.SumOfSquares<double>(wave.Patterns!.Column(0));
        Complex gain = Enumerable.Range(0, along.Columns)
            .Select(j => along[0, j] * TensorPrimitives.Average<double>(modes.Column(j)) / reached)
            .Aggregate(Complex.Add);

        // The Cramér-Rao bound of a path over an evenly filled aperture is 0.39 / sqrt(SNR) cells.
        double Deviation(int axis) => double.Hypot(shape.OverArray.Width(axis), 0.39 / Math.Sqrt(snr))
            * model.Array.Cell(axis);
        (double azimuthError, double elevationError) =
            fronts.AngleErrors(shape.Wave, Deviation(0), 0, fronts.Angles > 1 ? Deviation(1) : 0);
        SourceLocation source = fronts.Locate(shape.Wave);
        double curvatureError =
            double.Hypot(shape.OverArray.Width(0), 0.75 / Math.Sqrt(snr)) / Math.Pow(fronts.Radius, 2);
        Complex[] gains = [.. grid.Problem.Wanted.FrequenciesHz.Select(
            frequency => gain * Phasor.OfTurns((tap.Shift * grid.Time(0)) - (tap.Delay * grid.Frequency(frequency))))];
        return new(fit.Users.Users[tap.User], source, gains)
        {
            DelaySeconds = grid.BandHz > 0 ? tap.Delay / grid.BandHz : double.NaN,
            DopplerHz = grid.SpanSeconds > 0 ? tap.Shift / grid.SpanSeconds : double.NaN,
            Squints = model.Squints || grid.BandHz == 0,
            AzimuthErrorRadians = azimuthError,
            ElevationErrorRadians = elevationError,
            RangeErrorMeters = source.RangeMeters * curvatureError / shape.Wave.InverseRange,
            Visible = model.Array.Columns!.Stretch(shape.Visible),
            GainError = Math.Sqrt(cluster.Power / snr),
        };
    }
}
