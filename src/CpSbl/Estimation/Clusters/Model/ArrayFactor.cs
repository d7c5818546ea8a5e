using System.Runtime.CompilerServices;

namespace CpSbl;

/// <summary>
/// The array's part of a cluster's response. Front ends that differ between elements are stood in for by their mean,
/// R = mean of W^H W, which steers the search for a shape; the gains are then fitted through the true ones.
/// </summary>
internal sealed class ArrayFactor
{
    // The items of a batch share their array, and most have no front end.
    private static readonly ConditionalWeakTable<AntennaArray, ModeLadder> Plain = [];

    private readonly ModeLadder? ladder;
    private readonly double[] weights;
    private readonly FrontEnd mean;
    private readonly double ratio;
    private readonly double[] spans = [0, 0];

    public ArrayFactor(ElementGrid grid)
    {
        (Combining combining, AntennaArray? array) = (grid.Combining, grid.Problem.Array);
        mean = combining.Mean;

        // A combiner is taken to favour no antenna until it turns the modes.
        weights = [.. Enumerable.Range(0, mean.Antennas)
            .Select(m => mean.IsDiagonal ? Math.Pow(mean.Gains?[m] ?? 1, 2) : mean.Energy / mean.Antennas)];
        if (array is { Count: > 1 })
        {
            (Fronts, ratio) = (Wavefronts.Of(array), grid.CentreHz / array.CarrierHz);
            Point3 extent = array.Layout.Extent.Times(1 / array.WavelengthMeters);
            spans = [extent.Y, extent.Z];
            double[] Along(Func<Point3, double> axis, double span) =>
                [.. Fronts.Positions.Select(position => span > 0 ? axis(position) / span : 0)];
            ModeLadder Build() => new(Along(p => p.Y, spans[0]), Along(p => p.Z, spans[1]), weights);
            ladder = combining.IsIdentity ? Plain.GetValue(array, _ => Build()) : Build();
        }
    }

    /// <summary>Null without geometry, or with one antenna: every cluster is then white.</summary>
    public Wavefronts? Fronts { get; }

    public int Antennas => weights.Length;

    /// <summary>How well each antenna is measured.</summary>
    public double[] Weights => weights;

    private Eigen WhiteModes => field ??= Eigen.OfGram(SplitMatrix<double>.From(mean.Matrix!));

    /// <summary>The array's extent along an axis, in wavelengths: the number of cells in a unit of direction cosine.</summary>
    public double Span(int axis) => spans[axis];

    /// <summary>The step in a wave's direction cosine that makes one cell.</summary>
    public double Cell(int axis) => 1 / Math.Max(0.5, Fronts!.IsSolid ? 2 * Fronts.Radius : spans[axis]);

    /// <summary>The modes that matter, if one of unit energy has this SNR; null for a spread that is too wide.</summary>
    public Modes? ModesOf(ClusterShape shape, double snr, Scratch<double> scratch)
    {
        if (shape.IsWhite)
        {
            return mean.IsDiagonal ? new(null, weights) : new(scratch.Copy(WhiteModes.Vectors), WhiteModes.Values);
        }

        if (ladder![shape.OverArray] is not { } spread)
        {
            return null;
        }

        SplitSpan<double> wave = scratch.Vector(Fronts!.Stride);
        PhaseKernels.Phasors(0, -ratio, Distances(shape.Wave, scratch), wave);
        var modes = Modes.Of(spread, wave.Slice(0, Antennas), Modes.Needed(spread, snr), scratch);
        if (mean.IsDiagonal)
        {
            return modes;
        }

        var eigen = Eigen.OfGram(mean.Apply(modes.Basis!.Value, scratch));
        return new(scratch.Product(modes.Basis.Value, Form.Plain, scratch.Copy(eigen.Vectors)), eigen.Values);
    }

    /// <summary>How much farther than the centre each antenna is from a wave's source, in wavelengths.</summary>
    public Span<double> Distances(Wave wave, Scratch<double> scratch)
    {
        Span<double> trace = scratch.Reals((1 + Fronts!.Parameters) * Fronts.Stride);
        Fronts.Trace(wave, trace);
        return trace[..Fronts.Stride];
    }

    /// <summary>R x.</summary>
    public SplitMatrix<double> Information(SplitMatrix<double> x, Scratch<double> scratch) =>
        mean.ApplyAdjoint(mean.Apply(x, scratch), scratch);
}
