using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using CpSbl.Estimation.Grids;
using CpSbl.Estimation.Measurements;
using CpSbl.Estimation.Paths;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Clusters;

/// <summary>
/// The array's part of a cluster's response. Front ends that differ between elements are stood in for by their mean,
/// R = mean of W^H W, which steers the search for a shape; the gains are then fitted through the true ones.
/// </summary>
internal sealed class ArrayFactor
{
    // The items of a batch share their array, and most have no front end.
    private static readonly ConditionalWeakTable<AntennaArray, ModeLadder> Plain = [];

    private readonly ModeLadder? ladder;
    private readonly ConcurrentDictionary<Visibility, ModeLadder> parts = [];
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
            ModeLadder Build(double[] own) => new(Along(p => p.Y, spans[0]), Along(p => p.Z, spans[1]), own);
            ladder = mean.IsDiagonal && !mean.IsIdentity ? Build(weights)
                : Plain.GetValue(array, _ => Build([.. weights.Select(_ => 1.0)]));
            Columns = new(array);
        }
    }

    /// <summary>Null without geometry, or with one antenna: every cluster is then white.</summary>
    public Wavefronts? Fronts { get; }

    public AntennaColumns? Columns { get; }

    public int Antennas => weights.Length;

    /// <summary>How well each antenna is measured.</summary>
    public double[] Weights => weights;

    /// <summary>
    /// The array's extent along an axis, in wavelengths: the number of cells in a unit of direction cosine.
    /// </summary>
    public double Span(int axis) => spans[axis];

    /// <summary>The step in a wave's direction cosine that makes one cell.</summary>
    public double Cell(int axis) => 1 / Math.Max(0.5, Fronts!.IsSolid ? 2 * Fronts.Radius : spans[axis]);

    /// <summary>Null for a spread that is too wide, or a part of the array that is too small.</summary>
    public SpreadModes? SpreadOf(Spread spread, Visibility part) =>
        part == default ? ladder![spread]
        : Columns!.Allows(part) ? parts.GetOrAdd(part, static (key, all) => all.LadderOf(key), this)[spread]
        : null;

    public bool Allows(ClusterShape shape) => shape.IsWhite || SpreadOf(shape.OverArray, shape.Visible) is not null;

    /// <summary>The modes that matter, if one of unit energy has this SNR.</summary>
    public Modes ModesOf(ClusterShape shape, double snr, Scratch<double> scratch)
    {
        if (shape.IsWhite)
        {
            return mean.IsDiagonal ? new(weights) : new(mean.Directions.Values) { Rotation = mean.Directions.Vectors };
        }

        SpreadModes spread = SpreadOf(shape.OverArray, shape.Visible)!;
        var modes = new Modes(spread.Energies[..spread.Needed(snr)])
        {
            Wave = Response(shape.Wave, scratch),
            Patterns = spread.Basis,
        };
        if (mean.IsDiagonal)
        {
            return modes;
        }

        var eigen = Eigen.OfGram(mean.Apply(modes.Unrotated(scratch), scratch));
        return modes with { Energies = eigen.Values, Rotation = eigen.Vectors };
    }

    /// <summary>The modes that a cluster was fitted with.</summary>
    public Modes ModesOf(Cluster cluster, Scratch<double> scratch) => new(cluster.ArrayEnergies)
    {
        Wave = cluster.Shape.IsWhite ? default : Response(cluster.Shape.Wave, scratch),
        Patterns = cluster.Shape.IsWhite ? null : SpreadOf(cluster.Shape.OverArray, cluster.Shape.Visible)!.Basis,
        Rotation = cluster.Rotation,
    };

    /// <summary>A wave's phases at all antennas, in the middle of the band.</summary>
    public SplitSpan<double> Response(Wave wave, Scratch<double> scratch)
    {
        SplitSpan<double> response = scratch.Vector(Fronts!.Stride);
        PhaseKernels.Phasors(0, -ratio, Distances(wave, scratch), response);
        return response.Slice(0, Antennas);
    }

    /// <summary>True if a cluster reaches an antenna.</summary>
    public bool Reaches(ClusterShape shape, int antenna) => shape.IsWhite || Columns!.Reaches(shape.Visible, antenna);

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

    private ModeLadder LadderOf(Visibility part) =>
        ladder!.Part([.. Enumerable.Range(0, Antennas).Select(m => Columns!.Reaches(part, m))]);
}
