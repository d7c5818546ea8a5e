using CpSbl.Estimation.Clusters;
using CpSbl.Estimation.Grids;
using CpSbl.Estimation.Linear;
using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.CrossPredictive;

/// <summary>
/// A resource grid as the textbook problem. The delays and Doppler shifts at which some users arrive, whatever the
/// direction, span a few patterns U over the elements: Y = W X U^T + E. With U = Q R for orthonormal Q, taken in order
/// of strength, each column of Y conj(Q) is one narrowband measurement with white noise, of the matching one of X R^T.
/// </summary>
internal sealed class DelayModes
{
    // Patterns that add less than this share of their energy to the stronger ones would only be blown up by R^-1.
    private const double Independence = 1e-3;

    private readonly ClusterFit fit;
    private readonly Cluster[] clusters;
    private readonly (int Cluster, int Mode)[] order;
    private readonly ComplexMatrix fromModes;

    /// <param name="fit">Clusters that were fitted without geometry.</param>
    public DelayModes(ClusterFit fit)
    {
        using var scratch = new Scratch<double>();
        (this.fit, clusters, ClusterSet set) = (fit, [.. fit.Clusters], fit.Pursuit.Set);
        order = [.. clusters
            .SelectMany((cluster, c) => cluster.GridEnergies.Select((_, j) => (Cluster: c, Mode: j)))
            .OrderByDescending(each => clusters[each.Cluster].Power * Energy(each))];
        SplitMatrix<double> filters = scratch.Matrix(set.Model.Grid.Count, order.Length);
        SplitMatrix<double> x = scratch.Matrix(set.Model.Array.Antennas, order.Length);
        foreach ((int r, (int c, int j)) in order.Index())
        {
            using var own = new Scratch<double>();
            set.Model.Elements.Filters(clusters[c].Shape, j + 1, own)[j].CopyTo(filters[r]);
            set.Model.AtAntennas(clusters[c], own)[j].CopyTo(x[r]);
        }

        // With G = U^T conj(U) = L L^H, conj(Q) = conj(U) L^-H and R^T = L.
        SplitMatrix<double> gram = scratch.Product(filters, Form.Adjoint, filters);
        SplitMatrix<double> fitted = scratch.Product(x, Form.Plain, gram), inverse = scratch.Matrix(Count, Count);
        for (int r = 0; r < Count; r++)
        {
            gram[r, r] *= 1 + Independence;
        }

        Cholesky<double>.Factor(gram).InverseRoot(inverse);
        fromModes = inverse.ToMatrix().Adjoint();

        // Y conj(Q) as the fit and its residual, which also serves front ends that differ between elements.
        FrontEnd = set.Model.Grid.Combining.Mean;
        ComplexMatrix left = new Uncombining(FrontEnd)
            .SolveNormal(scratch.Product(set.AtAntennas(scratch), Form.Plain, filters).ToMatrix());
        Measured = FrontEnd.Apply(scratch.Product(scratch.Copy(fitted.ToMatrix() + left), Form.Plain, inverse), scratch)
            .ToMatrix();
    }

    public int Count => order.Length;

    /// <summary>Y conj(Q), outputs x modes.</summary>
    public ComplexMatrix Measured { get; }

    /// <summary>The W behind <see cref="Measured"/>.</summary>
    public FrontEnd FrontEnd { get; }

    /// <summary>Writes the channel that has these modes, antennas x modes, with these errors on an antenna.</summary>
    public void Evaluate(
        ComplexMatrix modes, double[] variances, GridEstimate estimate, CancellationToken cancellationToken)
    {
        ComplexMatrix x = modes * fromModes;
        Cluster Refitted(Cluster cluster, int c)
        {
            int[] places = [.. cluster.GridEnergies.Select((_, j) => Array.IndexOf(order, (c, j)))];
            return cluster with
            {
                Rotation = null,
                ArrayEnergies = fit.Pursuit.Set.Model.Array.Weights,
                Gains = x.ColumnsAt(places),
                GainVariances = [.. places.Select(r => variances[r] / Energy(order[r]))],
            };
        }

        fit.Evaluate([.. clusters.Select(Refitted)], estimate, cancellationToken);
    }

    private double Energy((int Cluster, int Mode) each) => clusters[each.Cluster].GridEnergies[each.Mode];
}
