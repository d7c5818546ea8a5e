using CpSbl.Estimation.Grids;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Clusters;

/// <summary>
/// What the data leave open about one cluster: its gains, its middle, and any spread too small to see.
/// </summary>
internal sealed class ClusterErrors
{
    private readonly Cluster cluster;
    private readonly double noise;
    private readonly double[] centres = new double[2];
    private readonly double[] variances = new double[2];
    private readonly (double Low, double High) band;
    private readonly double confusion;

    /// <param name="model">The receiver.</param>
    /// <param name="cluster">The cluster.</param>
    /// <param name="siblings">All of its user's.</param>
    /// <param name="noise">The noise variance.</param>
    public ClusterErrors(ClusterModel model, Cluster cluster, IEnumerable<Cluster> siblings, double noise)
    {
        (this.cluster, this.noise) = (cluster, noise);
        (ElementGrid grid, ClusterShape shape) = (model.Grid, cluster.Shape);
        double[] weights = grid.Weights(shape.Tap.User);
        double snr = Math.Max(1, cluster.Energy / noise), freedom = cluster.Freedom(noise);

        // Fitting a real parameter takes in half the noise variance. Rays from several directions differ in their
        // shifts, but among n gains that spread goes unseen until it holds about sqrt(n) / 2 times that variance,
        // and half of that is expected.
        double[] unseen = [0.5, 0.5 + (shape.IsPath ? 0 : Math.Sqrt(freedom) / 4)];
        foreach ((int axis, double[] points) in new[] { grid.Frequencies, grid.Times }.Index())
        {
            centres[axis] = points.Zip(weights, (x, w) => w * x).Sum() / weights.Sum();
            double extent = points.Zip(weights, (x, w) => w * Math.Pow(x - centres[axis], 2)).Sum() / weights.Sum();
            double seen = Math.Pow(Math.Tau * shape.OverGrid.Width(axis), 2);
            variances[axis] = extent > 1e-20 ? Math.Max(0, (unseen[axis] / (snr * extent)) - seen) : 0;
        }

        double[] own = [.. grid.Frequencies.Where((_, e) => weights[e] > 0)];
        (band, confusion) = ((own.Min(), own.Max()), siblings.Sum(other => Confusion(model, cluster, other)));
        int angles = shape.IsWhite ? 0 : model.Array.Fronts!.Angles + Math.Sign(shape.Wave.InverseRange);
        OfDirection = 0.5 * angles * cluster.Power / snr;
    }

    /// <summary>The variance that the errors in direction and range add to an entry of the channel.</summary>
    public double OfDirection { get; }

    /// <summary>The share of a gain's prior variance that the data explain.</summary>
    public double Known(int arrayMode, int gridMode)
    {
        double energy = cluster.Power * cluster.ArrayEnergies[arrayMode] * cluster.GridEnergies[gridMode];
        return cluster.GainVariances is { } given ? 1 - (given[gridMode] / cluster.Power) : energy / (noise + energy);
    }

    /// <summary>
    /// The variance of the phase that an error in delay (axis 0) or shift (axis 1) causes at a point.
    /// </summary>
    public double Fading(int axis, double point)
    {
        double edge = axis == 0 ? Math.Clamp(point, band.Low, band.High) : point;
        double square = Math.Pow(point - centres[axis], 2);
        return (variances[axis] * square)
            + (Math.Tau * Math.Tau * confusion * (square - Math.Pow(edge - centres[axis], 2)));
    }

    // Clusters that share their directions and lie within a main lobe in delay can stand in for each other across the
    // band, so their sum there says little of where between them the rays lie. This is the variance of that in cells,
    // given even odds that the fit has them right.
    private static double Confusion(ClusterModel model, Cluster cluster, Cluster other)
    {
        (ClusterShape a, ClusterShape b) = (cluster.Shape, other.Shape);
        double gap = a.Tap.Delay - b.Tap.Delay, overlap = Math.Abs(gap) < 1 ? 1 : 0;
        for (int axis = 0; axis < 2 && !a.IsWhite && !b.IsWhite; axis++)
        {
            // A path's beam has a deviation of 0.4 cells.
            Point3 apart = a.Wave.Direction.Minus(b.Wave.Direction);
            double variance = Math.Pow(a.OverArray.Width(axis), 2) + Math.Pow(b.OverArray.Width(axis), 2) + 0.32;
            overlap *= Math.Exp(
                -Math.Pow((axis == 0 ? apart.Y : apart.Z) * model.Array.Span(axis), 2) / (2 * variance));
        }

        double share = other.Energy / (cluster.Energy + other.Energy + double.Epsilon);
        return overlap * share * (1 - share) * gap * gap / 2;
    }
}
