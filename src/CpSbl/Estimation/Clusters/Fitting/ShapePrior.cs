using CpSbl.Estimation.Grids;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Clusters;

/// <summary>
/// The negative log of the prior odds of a shape. A first cluster may lie anywhere, and must stand out from the noise
/// in every cell. Later ones are expected near their user's others in delay and Doppler shift, by Cauchy's law.
/// </summary>
internal sealed class ShapePrior
{
    /// <summary>Log odds that leave no doubt, and about what a first cluster must show.</summary>
    public const double Decisive = 10;

    // Noise passes for a first cluster about once in e^Rarity fits.
    private const double Rarity = 3;

    // Akaike's price, in nats, of a width or a curvature that the data may not need.
    private const double ParameterPrice = 1.5;

    // Enough to choose between taps that the pilots cannot tell apart, and too little to move any other.
    private const double RemotenessPrice = 0.2;

    private readonly ClusterModel model;
    private readonly Centroid?[] ofUser;
    private readonly double widthPrice;
    private readonly double curvaturePrice;

    public ShapePrior(ClusterModel model, IReadOnlyList<Cluster> clusters, double noise)
    {
        this.model = model;
        ofUser = [.. Enumerable.Range(0, model.Grid.Problem.Users)
            .Select(k => Centroid.Of([.. clusters.Where(cluster => cluster.Shape.Tap.User == k)], noise))];

        // Laplace's rule: a width or a curvature is as likely as the clusters so far have shown it to be.
        double Price(int with) => ParameterPrice + Math.Log((clusters.Count - with + 1.0) / (with + 1));
        widthPrice = Price(clusters.Count(cluster => cluster.Shape.OverArray.Widths > 0));
        curvaturePrice = Price(clusters.Count(cluster => cluster.Shape.Wave.InverseRange > 0));
    }

    public double Cost(ClusterShape shape)
    {
        (Tap tap, Spread angles) = (shape.Tap, shape.OverArray);
        double anywhere = Math.Log(model.Grid.Scan.Cells) + Rarity;
        double overGrid = Math.Min(anywhere, ofUser[tap.User]?.Cost(tap, model.Grid) ?? anywhere);
        double overArray = shape.IsWhite ? ParameterPrice
            : Math.Log(1 + (model.Array.Antennas / (1 + angles.Width(0)) / (1 + angles.Width(1))))
                + (widthPrice * angles.Widths) + (curvaturePrice * Math.Sign(shape.Wave.InverseRange))
                + (shape.Visible.Edges * Math.Log(model.Array.Columns!.Count));
        return overGrid + overArray + (ParameterPrice * shape.OverGrid.Widths)
            + (RemotenessPrice * Aliases.Remoteness(tap));
    }

    /// <summary>The middle and the width, in cells, of a user's clusters.</summary>
    private sealed record Centroid(double Delay, double DelayWidth, double Shift, double ShiftWidth)
    {
        // The weights grow more slowly than the energies, so that a direct path does not hide the others' spread.
        public static Centroid? Of(Cluster[] clusters, double noise)
        {
            if (clusters.Length == 0)
            {
                return null;
            }

            double[] snrs = [.. clusters.Select(cluster => 1 + (cluster.Energy / noise))];
            (double Mean, double Variance) Moments(Func<Tap, double> of, double[] weights)
            {
                double Mean(Func<Tap, double> value) =>
                    clusters.Zip(weights, (cluster, w) => w * value(cluster.Shape.Tap)).Sum() / weights.Sum();
                double mean = Mean(of);
                return (mean, Mean(tap => Math.Pow(of(tap) - mean, 2)));
            }

            var delay = Moments(tap => tap.Delay, [.. snrs.Select(snr => Math.Log(1 + snr))]);
            var shift = Moments(tap => tap.Shift, [.. snrs.Select(Math.Sqrt)]);

            // Delays spread over two cells at least, and no shift is known to better than 0.3 / sqrt(SNR).
            return new(
                delay.Mean, Math.Sqrt(4 + delay.Variance), shift.Mean, Math.Sqrt((0.1 / snrs.Max()) + shift.Variance));
        }

        public double Cost(Tap tap, ElementGrid grid) => 0.5 + Off(tap.Shift - Shift, ShiftWidth)
            + (grid.BandHz > 0 ? Math.Log(Math.PI * DelayWidth) + Off(tap.Delay - Delay, DelayWidth) : 0);

        private static double Off(double distance, double width) => Math.Log(1 + Math.Pow(distance / width, 2));
    }
}
