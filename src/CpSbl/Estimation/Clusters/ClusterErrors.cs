namespace CpSbl;

/// <summary>What the data leave open about one cluster: its gains, its middle, and any spread too small to see.</summary>
internal sealed class ClusterErrors
{
    private readonly Cluster cluster;
    private readonly double noise;
    private readonly double[] centres = new double[2];
    private readonly double[] variances = new double[2];

    public ClusterErrors(ClusterModel model, Cluster cluster, double noise)
    {
        (this.cluster, this.noise) = (cluster, noise);
        (ElementGrid grid, ClusterShape shape) = (model.Grid, cluster.Shape);
        double[] weights = grid.Weights(shape.Tap.User);
        double snr = Math.Max(1, cluster.Energy / noise), freedom = cluster.Freedom(noise);

        // Fitting a real parameter takes in half the noise variance. Rays from several directions differ in their
        // shifts, but among n gains that spread goes unseen until it holds about sqrt(n) times that variance.
        double[] unseen = [0.5, 0.5 + (shape.IsPath ? 0 : Math.Sqrt(freedom) / 2)];
        foreach ((int axis, double[] points) in new[] { grid.Frequencies, grid.Times }.Index())
        {
            centres[axis] = points.Zip(weights, (x, w) => w * x).Sum() / weights.Sum();
            double extent = points.Zip(weights, (x, w) => w * Math.Pow(x - centres[axis], 2)).Sum() / weights.Sum();
            variances[axis] = extent > 1e-20 && shape.OverGrid[axis] == 0 ? unseen[axis] / (snr * extent) : 0;
        }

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

    /// <summary>The variance of the phase that an error in delay (axis 0) or shift (axis 1) causes at a point.</summary>
    public double Fading(int axis, double point) => variances[axis] * Math.Pow(point - centres[axis], 2);
}
