using CpSbl.Estimation.Grids;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Clusters;

/// <summary>
/// One cluster's channel at any frequency and time, as a Gaussian process predicts it: its modes reach a point through
/// that point's correlation with the pilots, and the variance is the power that they leave unexplained. Far from the
/// pilots the channel therefore fades to zero, and the variance rises to the cluster's power.
/// </summary>
internal sealed class ClusterChannel
{
    private readonly ClusterModel model;
    private readonly Cluster cluster;
    private readonly ComplexMatrix atAntennas;
    private readonly ComplexMatrix fromPivots;
    private readonly double[] pivotFrequencies;
    private readonly ComplexMatrix pivotsOverTime;
    private readonly double[] distances = [];
    private readonly (Complex Factor, double Kept)[] overTime;
    private readonly ClusterErrors errors;

    /// <param name="model">The receiver.</param>
    /// <param name="cluster">The cluster.</param>
    /// <param name="atAntennas">Its channel, antennas x modes.</param>
    /// <param name="errors">What is not known of it.</param>
    /// <param name="seconds">The times that are wanted.</param>
    public ClusterChannel(
        ClusterModel model, Cluster cluster, ComplexMatrix atAntennas, ClusterErrors errors,
        IReadOnlyList<double> seconds)
    {
        using var scratch = new Scratch<double>();
        (this.model, this.cluster, this.atAntennas, this.errors) = (model, cluster, atAntennas, errors);
        (ElementGrid grid, ClusterShape shape) = (model.Grid, cluster.Shape);
        SpreadModes spread = model.Elements.SpreadOf(shape)!;
        ComplexMatrix shares =
            ComplexMatrix.Create(cluster.Gains.Rows, Modes, (i, j) => cluster.Power * errors.Known(i, j));
        Modes overArray = model.Array.ModesOf(cluster, scratch);
        Explained = overArray is { Patterns: null, Rotation: null } ? shares : overArray.Powers(scratch) * shares;
        fromPivots = spread.FromPivots.Value.ColumnsAt([.. Enumerable.Range(0, Modes)]);
        pivotFrequencies = [.. spread.Pivots.Select(e => grid.Frequencies[e])];
        double[] pivotTimes = [.. spread.Pivots.Select(e => grid.Times[e])], row = new double[pivotTimes.Length];
        double[] times = [.. seconds.Select(grid.Time)];
        pivotsOverTime = new(row.Length, times.Length);
        for (int n = 0; n < times.Length; n++)
        {
            Spread.Correlations(shape.OverGrid.Width(1), pivotTimes, times[n], row);
            Array.ConvertAll(row, Complex (value) => value).CopyTo(pivotsOverTime.Column(n));
        }

        overTime = [.. times.Select(time => Turn(shape.Tap.Shift * time, errors.Fading(1, time)))];
        distances = model.HasSquint(shape) ? [.. model.Array.Distances(shape.Wave, scratch)] : [];
    }

    public int Modes => cluster.Gains.Columns;

    /// <summary>The power that each mode explains on each antenna.</summary>
    public ComplexMatrix Explained { get; }

    /// <summary>An antenna's variance where nothing is explained.</summary>
    public double Prior(int antenna) =>
        model.Array.Reaches(cluster.Shape, antenna) ? cluster.Power + errors.OfDirection : 0;

    /// <summary>
    /// At one frequency the channel is <paramref name="x"/> <paramref name="u"/>, antennas x times, and its variance
    /// is <see cref="Prior"/> - <see cref="Explained"/> <paramref name="squares"/>.
    /// </summary>
    public void Write(double frequencyHz, SplitMatrix<double> x, SplitMatrix<double> u, SplitMatrix<double> squares)
    {
        using var scratch = new Scratch<double>();
        double frequency = model.Grid.Frequency(frequencyHz);
        x.Fill(atAntennas);
        if (distances.Length > 0)
        {
            SplitSpan<double> squint = scratch.Vector(distances.Length);
            model.Squint(distances, frequencyHz, squint);
            for (int j = 0; j < Modes; j++)
            {
                Vectors.Multiply(x[j], squint.Slice(0, x.Rows), x[j]);
            }
        }

        Span<double> correlations = scratch.Reals(pivotFrequencies.Length);
        Spread.Correlations(cluster.Shape.OverGrid.Width(0), pivotFrequencies, frequency, correlations);
        (Complex turn, double kept) = Turn(-cluster.Shape.Tap.Delay * frequency, errors.Fading(0, frequency));
        for (int n = 0; n < overTime.Length; n++)
        {
            Span<Complex> ofTime = pivotsOverTime.Column(n);
            for (int j = 0; j < Modes; j++)
            {
                Span<Complex> weights = fromPivots.Column(j);
                double mode = 0;
                for (int q = 0; q < correlations.Length; q++)
                {
                    mode += correlations[q] * ofTime[q].Real * weights[q].Real;
                }

                u[j, n] = mode * turn * overTime[n].Factor;
                squares[j, n] = mode * mode * kept * overTime[n].Kept;
            }
        }
    }

    private static (Complex Factor, double Kept) Turn(double turns, double fading) =>
        (Math.Exp(-fading / 2) * Phasor.OfTurns(turns), Math.Exp(-fading));
}
