using CpSbl.Dictionaries;
using CpSbl.Propagation;

namespace CpSbl.Estimation.Auto;

/// <summary>A tile: some of an array's antennas, with atoms of their own.</summary>
/// <param name="Rows">The antennas, in the order of the atoms' entries.</param>
/// <param name="Grid">The atoms.</param>
/// <param name="Neighbours">Null for a dictionary given as a matrix.</param>
internal sealed record Subaperture(int[] Rows, AtomGrid Grid, AtomNeighbours? Neighbours)
{
    public static Subaperture Whole(AntennaArray? array, int antennas, AtomGrid grid)
    {
        Limits.RequireMemory(
            64.0 * antennas * antennas,
            $"The method auto, on {antennas} antennas with a combiner, coloured noise or F,",
            "Use the method gridless or p-somp.");
        return new([.. Enumerable.Range(0, antennas)], grid, array is null ? null : new(array, grid.Locations!));
    }

    /// <summary>All antennas, with atoms that favour no direction in their space: a half-wavelength line's.</summary>
    public static Subaperture Spanning(int antennas)
    {
        var line = AntennaArray.UniformLinear(antennas);
        return Whole(line, antennas, PolarGrid.For(line, double.PositiveInfinity, wideband: false));
    }

    /// <summary>Halves an array until no tile has more than <paramref name="most"/> antennas.</summary>
    public static Subaperture[] Cut(AntennaArray array, int most, double minRangeMeters, bool wideband)
    {
        Point3[] positions = array.Layout.Positions;
        var ofLattice = new Dictionary<Lattice, Subaperture>();
        return [.. Halves([.. Enumerable.Range(0, positions.Length)], positions, most).Select(members =>
        {
            AntennaArray part = array.Like(members.Select(m => positions[m]));
            Subaperture Build() => Whole(
                part, part.Count, PolarGrid.For(part, Math.Max(minRangeMeters, part.ApertureMeters / 10), wideband));
            Subaperture tile = part.Layout.Lattice is not { } lattice ? Build()
                : ofLattice.GetValueOrDefault(Rounded(lattice)) ?? (ofLattice[Rounded(lattice)] = Build());
            return tile with { Rows = [.. part.Layout.Order.Select(i => members[i])] };
        })];
    }

    // Equal parts of one lattice differ in their spacings' last digits.
    private static Lattice Rounded(Lattice lattice) =>
        lattice with { ColumnSpacing = (float)lattice.ColumnSpacing, RowSpacing = (float)lattice.RowSpacing };

    private static IEnumerable<int[]> Halves(int[] members, Point3[] positions, int most) =>
        members.Length > most && Halving.Of(members, positions, mostCuts: 1) is { Length: > 1 } halves
            ? halves.SelectMany(half => Halves(half, positions, most))
            : members.Chunk(most);
}
