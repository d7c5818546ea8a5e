using System.Numerics.Tensors;

namespace CpSbl;

/// <summary>
/// Where on the array a single wave begins and ends: the posterior of either edge, with all else held still.
/// </summary>
internal sealed class Edges
{
    private readonly AntennaColumns columns;
    private readonly ComplexMatrix whole;
    private readonly double[] before;
    private readonly double[] after;

    /// <param name="model">The receiver.</param>
    /// <param name="cluster">A cluster without a width over the array.</param>
    /// <param name="residual">W^H (what all clusters leave) conj(U), antennas x the cluster's modes.</param>
    /// <param name="noise">The noise variance.</param>
    public Edges(ClusterModel model, Cluster cluster, SplitMatrix<double> residual, double noise)
    {
        using var scratch = new Scratch<double>();
        (columns, Visibility part) = (model.Array.Columns!, cluster.Shape.Visible);
        SplitSpan<double> wave = model.Array.Response(cluster.Shape.Wave, scratch);
        SplitMatrix<double> x = ClusterModel.AtAntennas(cluster, cluster.Gains, scratch);
        int visible = Enumerable.Range(0, x.Rows).Count(m => columns.Reaches(part, m));
        whole = new(x.Rows, x.Columns);

        // The log odds that the wave reaches each column, as if a combiner kept the columns apart.
        double[] odds = new double[columns.Count];
        for (int j = 0; j < x.Columns; j++)
        {
            Complex gain = Vectors.Dot(wave, x[j]) / visible;
            for (int m = 0; m < x.Rows; m++)
            {
                whole[m, j] = gain * wave[m];
                double energy = gain.SquaredMagnitude() * cluster.GridEnergies[j] * model.Array.Weights[m];
                odds[columns.Of(m)] += ((2 * (Complex.Conjugate(whole[m, j]) * residual[m, j]).Real)
                    + (columns.Reaches(part, m) ? energy : -energy)) / noise;
            }
        }

        int middle = (part.Before + columns.Count - part.After) / 2;
        before = Posterior(odds[..middle]);
        after = Posterior([.. Enumerable.Reverse(odds[middle..])]);
    }

    /// <summary>The likeliest edges.</summary>
    public Visibility Likeliest => new(Array.IndexOf(before, before.Max()), Array.IndexOf(after, after.Max()));

    public static bool Serves(Cluster cluster) =>
        cluster is { ArrayModes: not null, Shape.OverArray.Widths: 0, Shape.IsWhite: false };

    /// <summary>The posterior mean of the wave, antennas x modes: it fades out across each edge.</summary>
    public ComplexMatrix Mean() => whole.ScaleRows(m => columns.Of(m) < before.Length
        ? before.Take(columns.Of(m) + 1).Sum()
        : after.Take(columns.Count - columns.Of(m)).Sum());

    // For each number of hidden columns. That none is hidden is as likely beforehand as all the rest together.
    private static double[] Posterior(double[] odds)
    {
        double[] logs = new double[odds.Length];
        for (int hidden = 1; hidden < logs.Length; hidden++)
        {
            logs[hidden] = logs[hidden - 1] - odds[hidden - 1];
        }

        logs[0] += Math.Log(logs.Length);
        TensorPrimitives.Subtract(logs, logs.Max(), logs);
        TensorPrimitives.SoftMax<double>(logs, logs);
        return logs;
    }
}
