using CpSbl.Estimation.Grids;
using CpSbl.Estimation.Paths;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Clusters;

/// <summary>What clusters put on the elements of a grid, and the adjoint of that.</summary>
/// <param name="Array">The array's factor.</param>
/// <param name="Elements">The grid's factor.</param>
/// <param name="Squints">
/// True if the array's response follows the frequency, as in nature but not in most simulators.
/// </param>
internal sealed record ClusterModel(ArrayFactor Array, GridFactor Elements, bool Squints)
{
    public ElementGrid Grid => Elements.Grid;

    /// <summary>The largest phase, in turns, by which beam squint moves an antenna at the edge of the band.</summary>
    public double SquintTurns => (Array.Fronts?.Radius ?? 0) * Grid.BandHz / (2 * CarrierHz);

    private double CarrierHz => Grid.Problem.Array?.CarrierHz ?? Grid.CentreHz;

    /// <summary>signal += the sum of A G U^T, at the antennas, for each cluster's modes and these gains.</summary>
    public void Add(IReadOnlyList<(Cluster Cluster, ComplexMatrix Gains)> terms, SplitMatrix<double> signal)
    {
        // Clusters that do not squint share one pass over the signal.
        using var scratch = new Scratch<double>();
        int modes = terms.Sum(term => term.Gains.Columns), used = 0;
        SplitMatrix<double> x = scratch.Matrix(signal.Rows, modes), filters = scratch.Matrix(signal.Columns, modes);
        foreach ((Cluster cluster, ComplexMatrix gains) in terms)
        {
            using var own = new Scratch<double>();
            SplitMatrix<double> left = x.ColumnRange(used, gains.Columns);
            SplitMatrix<double> right = Elements.WriteFilters(cluster.Shape, filters.ColumnRange(used, gains.Columns));
            Array.ModesOf(cluster, own).Expand(gains, own).CopyTo(left);
            if (HasSquint(cluster.Shape))
            {
                AddSquinted(cluster.Shape.Wave, own.Product(left, Form.Plain, right, Form.Adjoint), signal);
            }
            else
            {
                used += gains.Columns;
            }
        }

        Gemm<double>.Add(1, x.ColumnRange(0, used), Form.Plain, filters.ColumnRange(0, used), Form.Adjoint, signal);
    }

    /// <summary>A^H signal conj(U): the adjoint of <see cref="Add"/>.</summary>
    public ComplexMatrix Correlate(Cluster cluster, SplitMatrix<double> signal)
    {
        using var scratch = new Scratch<double>();
        return Array.ModesOf(cluster, scratch).Project(OverGrid(cluster, signal, scratch), scratch).ToMatrix();
    }

    /// <summary>signal conj(U), antennas x the cluster's modes.</summary>
    public SplitMatrix<double> OverGrid(Cluster cluster, SplitMatrix<double> signal, Scratch<double> scratch)
    {
        SplitMatrix<double> filters = Elements.Filters(cluster.Shape, cluster.Gains.Columns, scratch);
        return scratch.Product(Unsquinted(cluster.Shape, signal, scratch), Form.Plain, filters);
    }

    /// <summary>
    /// The signal with the squint of one direction undone, so that a cluster there is a product again.
    /// </summary>
    public SplitMatrix<double> Unsquinted(ClusterShape shape, SplitMatrix<double> signal, Scratch<double> scratch)
    {
        if (!HasSquint(shape))
        {
            return signal;
        }

        SplitMatrix<double> straight = scratch.Matrix(signal.Rows, signal.Columns);
        Span<double> distances = Array.Distances(shape.Wave, scratch);
        SplitSpan<double> squint = scratch.Vector(distances.Length);
        for (int e = 0; e < signal.Columns; e++)
        {
            Squint(distances, e, squint);
            Vectors.MultiplyConjugate(signal[e], squint.Slice(0, signal.Rows), straight[e]);
        }

        return straight;
    }

    /// <summary>
    /// True for one echo: a single delay, nearly a single shift, and at most a beam wide, or two within a degree.
    /// Unless it is a path, it may not shed a few antennas at an end, where it would merely fit a wider cluster worst.
    /// </summary>
    public bool IsNarrow(ClusterShape shape) => shape.OverGrid[0] == 0 && shape.OverGrid.Width(1) <= 0.25
        && shape.OverArray.Width(0) <= Math.Clamp(double.DegreesToRadians(Array.Span(0)), 1, 2)
        && shape.OverArray.Width(1) <= Math.Clamp(double.DegreesToRadians(Array.Span(1)), 1, 2)
        && (shape.OverArray.Widths == 0 || Array.Columns!.Extent(shape.Visible).Share is 1 or < 2.0 / 3);

    public bool HasSquint(ClusterShape shape) => Squints && !shape.IsWhite;

    /// <summary>The phases by which a wave at this frequency differs from one in the middle of the band.</summary>
    public void Squint(Span<double> distances, double frequencyHz, SplitSpan<double> destination) =>
        PhaseKernels.Phasors(0, (Grid.CentreHz - frequencyHz) / CarrierHz, distances, destination);

    /// <summary>A G.</summary>
    public SplitMatrix<double> AtAntennas(Cluster cluster, Scratch<double> scratch) =>
        Array.ModesOf(cluster, scratch).Expand(cluster.Gains, scratch);

    private void AddSquinted(Wave wave, SplitMatrix<double> straight, SplitMatrix<double> signal)
    {
        using var scratch = new Scratch<double>();
        Span<double> distances = Array.Distances(wave, scratch);
        SplitSpan<double> squint = scratch.Vector(distances.Length);
        for (int e = 0; e < signal.Columns; e++)
        {
            Squint(distances, e, squint);
            Vectors.AddProduct(straight[e], squint.Slice(0, signal.Rows), signal[e]);
        }
    }

    // An element on the subcarrier of the last keeps its phases.
    private void Squint(Span<double> distances, int element, SplitSpan<double> destination)
    {
        if (element == 0 || Grid.Frequencies[element] != Grid.Frequencies[element - 1])
        {
            Squint(distances, Grid.Blocks[element].FrequencyHz, destination);
        }
    }
}
