using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Clusters;

/// <summary>Some users' clusters, and what they leave of the measurements.</summary>
internal sealed class ClusterSet
{
    private readonly SplitMatrix<double> residual;
    private readonly List<Cluster> clusters = [];

    public ClusterSet(ClusterModel model) => (Model, residual) = (model, model.Grid.Received());

    public ClusterModel Model { get; private set; }

    public IReadOnlyList<Cluster> Clusters => clusters;

    /// <summary>Outputs x elements.</summary>
    public SplitMatrix<double> Residual => residual;

    public double Misfit => Vectors.SquaredNorm(residual.Flat);

    private Combining Combining => Model.Grid.Combining;

    /// <summary>W^H times the residual, antennas x elements.</summary>
    public SplitMatrix<double> AtAntennas(Scratch<double> scratch) => Combining.ApplyAdjoint(residual, scratch);

    /// <summary>The negative log posterior, up to a constant.</summary>
    public double Cost(ShapePrior prior, double noise) =>
        (Misfit / noise) + clusters.Sum(cluster => cluster.Cost(noise) + prior.Cost(cluster.Shape));

    /// <summary>Puts one cluster in the place of another. Either may be null.</summary>
    public void Replace(Cluster? old, Cluster? next)
    {
        Update(old is null ? [] : [old], Model, next is null ? [] : [next]);
        int place = PlaceOf(old);
        if (place >= 0)
        {
            clusters.RemoveAt(place);
        }

        if (next is not null)
        {
            clusters.Insert(place < 0 ? clusters.Count : place, next);
        }
    }

    /// <summary>Sees the same clusters through another model.</summary>
    public void Switch(ClusterModel other) => Update(clusters, other, clusters);

    /// <summary>Makes a change, and takes it back unless it lowers the cost.</summary>
    public bool Attempt(Func<double> cost, Action change)
    {
        using var scratch = new Scratch<double>();
        (SplitMatrix<double> saved, ClusterModel model, double before) = (scratch.Copy(residual), Model, cost());
        Cluster[] kept = [.. clusters];
        change();
        if (cost() < before)
        {
            return true;
        }

        saved.CopyTo(residual);
        Model = model;
        clusters.Clear();
        clusters.AddRange(kept);
        return false;
    }

    /// <summary>
    /// Moves the gains of some clusters towards their joint posterior mean, by conjugate gradients on
    /// (Phi^H Phi + noise / power) g = Phi^H y. Each cluster's own Wiener filter is the preconditioner.
    /// Returns the clusters that have taken their places.
    /// </summary>
    public Cluster[] Solve(IReadOnlyList<Cluster> chosen, double noise, int steps)
    {
        ComplexMatrix[] gains = [.. chosen.Select(cluster => cluster.Gains)], directions = gains;
        double[] ridges = [.. chosen.Select(cluster => noise / cluster.Power)];
        double last = double.PositiveInfinity;
        for (int step = 0; step < steps && chosen.Count > 0; step++)
        {
            using var scratch = new Scratch<double>();
            SplitMatrix<double> seen = AtAntennas(scratch), signal = scratch.Matrix(seen.Rows, seen.Columns);
            var moves = chosen.Select((each, c) => Step(each, gains[c], seen, noise)).ToArray();
            (ComplexMatrix[] filtered, double promised) =
                ([.. moves.Select(move => move.Step)], moves.Sum(move => move.Promise));
            if (!(promised > 0.01 * noise))
            {
                break;
            }

            directions = [.. filtered.Zip(directions, (move, earlier) => move + (promised / last * earlier))];
            signal.Clear();
            Model.Add([.. chosen.Zip(directions)], signal);
            signal = Combining.Apply(signal, scratch);
            double length = promised
                / (signal.SquaredNorm() + directions.Zip(ridges, (move, ridge) => ridge * move.SquaredNorm()).Sum());
            AddToResidual(-length, signal);
            (gains, last) = ([.. gains.Zip(directions, (gain, move) => gain + (length * move))], promised);
        }

        int[] places = [.. chosen.Select(PlaceOf)];
        return [.. places.Select((place, c) => clusters[place] = clusters[place] with { Gains = gains[c] })];
    }

    /// <summary>
    /// The energy over the noise that new gains alone would explain: how much has changed around a cluster.
    /// </summary>
    public double Disturbance(Cluster cluster, SplitMatrix<double> atAntennas, double noise) =>
        Step(cluster, cluster.Gains, atAntennas, noise).Promise / noise;

    private (ComplexMatrix Step, double Promise) Step(
        Cluster cluster, ComplexMatrix gains, SplitMatrix<double> seen, double noise)
    {
        double ridge = noise / cluster.Power;
        ComplexMatrix slope = Model.Correlate(cluster, seen) - (ridge * gains);
        var step = ComplexMatrix.Create(gains.Rows, gains.Columns, (i, j) =>
            slope[i, j] / (ridge + (cluster.ArrayEnergies[i] * cluster.GridEnergies[j])));
        return (step, slope.RealDot(step));
    }

    private int PlaceOf(Cluster? cluster) => clusters.FindIndex(each => ReferenceEquals(each, cluster));

    // Puts some clusters back into the residual, and takes others out of it, as another model may see them.
    private void Update(IReadOnlyList<Cluster> leaving, ClusterModel model, IReadOnlyList<Cluster> coming)
    {
        using var scratch = new Scratch<double>();
        SplitMatrix<double> signal = residual;
        if (!Combining.IsIdentity)
        {
            (signal = scratch.Matrix(Model.Array.Antennas, residual.Columns)).Clear();
        }

        (Cluster, ComplexMatrix)[] back = [.. leaving.Select(cluster => (cluster, cluster.Gains))];
        (Cluster, ComplexMatrix)[] away = [.. coming.Select(cluster => (cluster, -1 * cluster.Gains))];
        if (ReferenceEquals(model, Model))
        {
            Model.Add([.. back, .. away], signal);
        }
        else
        {
            Model.Add(back, signal);
            (Model = model).Add(away, signal);
        }

        if (!Combining.IsIdentity)
        {
            AddToResidual(1, Combining.Apply(signal, scratch));
        }
    }

    private void AddToResidual(double factor, SplitMatrix<double> outputs)
    {
        for (int e = 0; e < residual.Columns; e++)
        {
            Vectors.AddScaled(factor, outputs[e], residual[e]);
        }
    }
}
