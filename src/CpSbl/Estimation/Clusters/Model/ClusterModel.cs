namespace CpSbl;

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

    /// <summary>signal += factor A G U^T, at the antennas, for the cluster's modes and these gains.</summary>
    public void Add(double factor, Cluster cluster, ComplexMatrix gains, SplitMatrix<double> signal)
    {
        using var scratch = new Scratch<double>();
        SplitMatrix<double> x = AtAntennas(cluster, gains, scratch);
        SplitMatrix<double> filters = Elements.ModesOf(cluster.Shape, gains.Columns, scratch).Basis!.Value;
        if (!HasSquint(cluster.Shape))
        {
            Gemm<double>.Add(factor, x, Form.Plain, filters, Form.Adjoint, signal);
            return;
        }

        SplitMatrix<double> own = scratch.Matrix(signal.Rows, signal.Columns);
        Span<double> distances = Array.Distances(cluster.Shape.Wave, scratch);
        SplitSpan<double> squint = scratch.Vector(distances.Length);
        own.Clear();
        Gemm<double>.Add(factor, x, Form.Plain, filters, Form.Adjoint, own);
        for (int e = 0; e < signal.Columns; e++)
        {
            Squint(distances, e, squint);
            Vectors.AddProduct(own[e], squint.Slice(0, signal.Rows), signal[e]);
        }
    }

    /// <summary>A^H signal conj(U): the adjoint of <see cref="Add"/>.</summary>
    public ComplexMatrix Correlate(Cluster cluster, SplitMatrix<double> signal)
    {
        using var scratch = new Scratch<double>();
        SplitMatrix<double> x = OverGrid(cluster, signal, scratch);
        return (cluster.ArrayModes is { } a ? scratch.Product(scratch.Copy(a), Form.Adjoint, x) : x).ToMatrix();
    }

    /// <summary>signal conj(U), antennas x the cluster's modes.</summary>
    public SplitMatrix<double> OverGrid(Cluster cluster, SplitMatrix<double> signal, Scratch<double> scratch)
    {
        SplitMatrix<double> filters = Elements.ModesOf(cluster.Shape, cluster.Gains.Columns, scratch).Basis!.Value;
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

    public bool HasSquint(ClusterShape shape) => Squints && !shape.IsWhite;

    /// <summary>The phases by which a wave at this frequency differs from one in the middle of the band.</summary>
    public void Squint(Span<double> distances, double frequencyHz, SplitSpan<double> destination) =>
        PhaseKernels.Phasors(0, (Grid.CentreHz - frequencyHz) / CarrierHz, distances, destination);

    /// <summary>A G.</summary>
    public static SplitMatrix<double> AtAntennas(Cluster cluster, ComplexMatrix gains, Scratch<double> scratch) =>
        cluster.ArrayModes is { } a
            ? scratch.Product(scratch.Copy(a), Form.Plain, scratch.Copy(gains))
            : scratch.Copy(gains);

    // An element on the subcarrier of the last keeps its phases.
    private void Squint(Span<double> distances, int element, SplitSpan<double> destination)
    {
        if (element == 0 || Grid.Frequencies[element] != Grid.Frequencies[element - 1])
        {
            Squint(distances, Grid.Blocks[element].FrequencyHz, destination);
        }
    }
}
