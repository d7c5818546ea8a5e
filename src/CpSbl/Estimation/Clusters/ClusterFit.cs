using System.Numerics.Tensors;
using CpSbl.Estimation.Grids;
using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Clusters;

/// <summary>The clusters of some users, as a channel that can be evaluated at any frequency and time.</summary>
internal sealed class ClusterFit(UserSet users, ClusterPursuit pursuit)
{
    public UserSet Users => users;

    public ClusterPursuit Pursuit => pursuit;

    public IReadOnlyList<Cluster> Clusters => pursuit.Set.Clusters;

    private ClusterModel Model => pursuit.Set.Model;

    /// <summary>Writes these users' channels and variances.</summary>
    public void Evaluate(GridEstimate estimate, CancellationToken cancellationToken) => Evaluate(
        [.. Clusters.Select(cluster => cluster with { Gains = cluster.Probability * cluster.Gains })],
        estimate,
        cancellationToken);

    /// <summary>The same for the clusters with other gains.</summary>
    public void Evaluate(IReadOnlyList<Cluster> clusters, GridEstimate estimate, CancellationToken cancellationToken)
    {
        for (int k = 0; k < users.Users.Length; k++)
        {
            Cluster[] own = [.. clusters.Where(cluster => cluster.Shape.Tap.User == k)];
            ClusterChannel[] channels = [.. own.Select(cluster => new ClusterChannel(
                Model, cluster, AtAntennas(cluster), new(Model, cluster, own, pursuit.Noise),
                estimate.Wanted.TimesSeconds))];
            Evaluate(channels, users.Users[k], Missed(own, k), estimate, cancellationToken);
        }
    }

    private void Evaluate(
        ClusterChannel[] channels, int user, double missed, GridEstimate estimate, CancellationToken cancellationToken)
    {
        using var scratch = new Scratch<double>();
        (int antennas, int modes) = (Model.Array.Antennas, channels.Sum(channel => channel.Modes));
        int times = estimate.Wanted.TimesSeconds.Count;
        SplitMatrix<double> x = scratch.Matrix(antennas, modes), explained = scratch.Matrix(antennas, modes);
        SplitMatrix<double> u = scratch.Matrix(modes, times), squares = scratch.Matrix(modes, times);
        SplitMatrix<double> h = scratch.Matrix(antennas, times), known = scratch.Matrix(antennas, times);
        double[] prior = [.. Enumerable.Range(0, antennas).Select(m => missed + channels.Sum(each => each.Prior(m)))];
        for (int s = 0; s < estimate.Wanted.FrequenciesHz.Count; s++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            int first = 0;
            foreach (ClusterChannel channel in channels)
            {
                int count = channel.Modes;
                channel.Write(
                    estimate.Wanted.FrequenciesHz[s], x.ColumnRange(first, count), u.Block(first, 0, count, times),
                    squares.Block(first, 0, count, times));
                if (s == 0)
                {
                    explained.ColumnRange(first, count).Fill(channel.Explained);
                }

                first += count;
            }

            Gemm<double>.Multiply(x, Form.Plain, u, Form.Plain, h);
            Gemm<double>.Multiply(explained, Form.Plain, squares, Form.Plain, known);
            for (int n = 0; n < times; n++)
            {
                Span<double> variance = estimate.Variance(s, n, user);
                h[n].CopyTo(estimate.Channel(s, n, user));
                TensorPrimitives.Subtract(prior, known[n].Re, variance);
                TensorPrimitives.MaxNumber(variance, missed, variance);
            }
        }
    }

    private ComplexMatrix AtAntennas(Cluster cluster)
    {
        using var scratch = new Scratch<double>();
        SplitMatrix<double> channel = Model.AtAntennas(cluster, scratch);
        if (cluster.Shape is not { IsWhite: false, OverArray.Widths: 0, Visible.Edges: > 0 })
        {
            return channel.ToMatrix();
        }

        SplitMatrix<double> residual = Model.OverGrid(cluster, pursuit.Set.AtAntennas(scratch), scratch);
        return new Edges(Model.Array, residual, channel, cluster.GridEnergies, pursuit.Noise)
            .Mean(cluster.Shape, cluster.Power / pursuit.Noise);
    }

    // The power on an antenna of clusters too weak to find: many just above the threshold mean many just below.
    private double Missed(Cluster[] own, int user)
    {
        // Spread over n gains, the evidence that a cluster must show takes more energy.
        double noise = pursuit.Noise, energy = Math.Max(0.5, own.Sum(cluster =>
        {
            int gains = cluster.Shape.IsWhite ? (int)Model.Grid.Combining.Measured : 1;
            double threshold = UnitNoise.Peak(ShapePrior.Decisive, gains) - (gains - 1);
            return UnitNoise.Missed([cluster.Energy / noise], threshold, terms: 1);
        }));
        return energy * noise / (Model.Grid.PilotEnergies[user] * Model.Grid.Combining.Energy);
    }
}
