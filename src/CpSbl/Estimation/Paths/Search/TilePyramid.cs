using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CpSbl.Dictionaries;
using CpSbl.Numerics;
using CpSbl.Propagation;

namespace CpSbl.Estimation.Paths;

/// <summary>
/// An array, its halves, their halves and so on, each with a polar grid of a few rings. Halving a tile quarters the
/// range that its rings reach, so a few levels see down to one aperture, which one grid would need O(M) rings for.
/// </summary>
internal sealed class TilePyramid
{
    private const int Rings = 8;
    private const int LeastAntennas = 8;

    // The atoms of scattered antennas are stored. Above the first count of entries a grid has a single ring, and
    // above the second its level is left to smaller tiles.
    private const double EntriesWithRings = 1 << 23;
    private const double MostEntries = 1 << 25;

    private static readonly ConditionalWeakTable<AntennaArray, Lazy<TilePyramid>[]> Known = [];

    private readonly Dictionary<(int, int), AtomGrid?> latticeGrids = [];
    private readonly AntennaArray array;
    private readonly Wavefronts fronts;
    private readonly bool wideband;
    private readonly ArrayPart root;

    /// <param name="array">The whole array.</param>
    /// <param name="root">The part of it to cut.</param>
    /// <param name="wideband">True for grids that serve a band.</param>
    /// <param name="near">True to go on to the smallest tiles, which see sources beside the antennas.</param>
    public TilePyramid(AntennaArray array, ArrayPart root, bool wideband, bool near)
    {
        (this.array, this.root, this.wideband, fronts) = (array, root, wideband, Wavefronts.Of(array));
        for (Part[]? parts = [PartOf(root.Slots)]; parts is not null;)
        {
            double aperture = (near ? parts[0].Array : root.Array).ApertureMeters;
            double entriesPerRing = parts.Sum(DenseEntriesPerRing);
            Part[]? smaller = entriesPerRing > MostEntries ? Halve(parts) : null;
            if (smaller is null && (entriesPerRing <= MostEntries || Levels.Count == 0))
            {
                double rings = Math.Clamp(Math.Floor(EntriesWithRings / entriesPerRing) - 0.5, 0.5, Rings);
                double reach = Math.Max(FirstRing(parts[0]) / rings, 0.8 * aperture);
                Levels.Add([.. parts.Select(part => TileOf(part, reach))]);
                smaller = near || Math.Max(reach, NearestSeparable(parts[0])) > aperture ? Halve(parts) : null;
            }

            parts = smaller;
        }
    }

    /// <summary>From the largest tiles to the smallest. The tiles of one level share out the antennas.</summary>
    public List<Tile[]> Levels { get; } = [];

    public static TilePyramid Of(AntennaArray array, bool wideband)
    {
        Lazy<TilePyramid>[] both = Known.GetValue(
            array, key => [new(() => Whole(key, wideband: false)), new(() => Whole(key, wideband: true))]);
        return both[wideband ? 1 : 0].Value;
    }

    private static TilePyramid Whole(AntennaArray array, bool wideband) =>
        new(array.AsOne, array.AsOne.Parts[0], wideband, near: false);

    // The separable atoms of a planar lattice leave out a term that reaches half a turn at this range.
    private double NearestSeparable(Part part) =>
        part.Array.Layout is { Lattice: not null, Extent: var extent }
            ? extent.Y * extent.Z / (4 * array.WavelengthMeters) : 0;

    private double FirstRing(Part part) =>
        PolarGrid.FirstRingMeters(part.Array.Layout.Extent.Longest, array.WavelengthMeters);

    private double DenseEntriesPerRing(Part part)
    {
        ArrayLayout layout = part.Array.Layout;
        double Across(double meters) => (4 * meters / array.WavelengthMeters) + 1;
        return layout.Lattice is not null ? 0 : part.Antennas.Length *
            (layout.Dimensions == 3 ? Math.PI * Math.Pow(Across(layout.Extent.Length), 2)
                : Across(layout.Extent.Y) * Across(layout.Extent.Z));
    }

    private Part PartOf(int[] antennas) => new(antennas, array.Like(antennas.Select(m => array.Layout.Positions[m])));

    // Null if some half would be too small, or too flat, to locate a source.
    private Part[]? Halve(Part[] parts)
    {
        int[][] halves = [.. parts.SelectMany(part => Halving.Of(part.Antennas, array.Layout.Positions, mostCuts: 3))];
        if (halves.Length == parts.Length || halves.Any(half => half.Length < LeastAntennas))
        {
            return null;
        }

        Part[] smaller = [.. halves.Select(PartOf)];
        return smaller.All(part => part.Array.Layout.Dimensions == root.Array.Layout.Dimensions) ? smaller : null;
    }

    // The tiles of a lattice that have one shape share one grid.
    private AtomGrid GridOf(Part part, double reach)
    {
        AtomGrid Build() => PolarGrid.For(part.Array, reach > 0 ? reach : double.PositiveInfinity, wideband);
        return root.Array.Layout.Lattice is not null && part.Array.Layout.Lattice is { } shape
            ? CollectionsMarshal.GetValueRefOrAddDefault(latticeGrids, (shape.Columns, shape.Rows), out _) ??= Build()
            : Build();
    }

    private Tile TileOf(Part part, double reach)
    {
        Point3 centre = part.Antennas.Aggregate(default(Point3), (sum, m) => sum.Plus(fronts.Positions[m]))
            .Times(1.0 / part.Antennas.Length);
        double radius = part.Antennas.Max(m => fronts.Positions[m].Minus(centre).Length);
        return new([.. part.Array.Layout.Order.Select(i => part.Antennas[i])], centre, radius, GridOf(part, reach))
        {
            Layout = part.Array.Layout,
            Part = root,
        };
    }

    private sealed record Part(int[] Antennas, AntennaArray Array);
}
