using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace CpSbl.Estimation.Paths;

/// <summary>
/// The tiles of all parts of an array, level by level, in sets whose powers may be added atom by atom: the
/// polarisations of one stretch of a panel, and, for far sources, the like stretches of parallel panels.
/// </summary>
internal static class TileSets
{
    private static readonly ConditionalWeakTable<AntennaArray, ConcurrentDictionary<(bool, bool), Tile[][][]>> Known =
        [];

    public static Tile[][][] Of(AntennaArray array, bool wideband, bool near) =>
        Known.GetOrCreateValue(array).GetOrAdd((wideband, near), _ => Build(array, wideband, near));

    private static Tile[][][] Build(AntennaArray array, bool wideband, bool near)
    {
        TilePyramid[] pyramids = array.Parts.Count == 1 && !near ? [TilePyramid.Of(array, wideband)]
            : [.. array.Parts.Select(part => new TilePyramid(array, part, wideband, near))];
        Point3[] positions = Wavefronts.Of(array).Positions;

        // An eighth of a wavelength at the edge costs little of a peak.
        bool AreCongruent(Tile a, Tile b) => a.Grid.Count == b.Grid.Count && a.Antennas.Length == b.Antennas.Length
            && a.Antennas.Zip(b.Antennas).All(
                m => positions[m.First].Minus(a.Centre).Minus(positions[m.Second].Minus(b.Centre)).Length < 0.125);
        return [.. Enumerable.Range(0, pyramids.Max(pyramid => pyramid.Levels.Count)).Select(level =>
        {
            (int Place, Tile Tile)[] tiles =
                [.. pyramids.SelectMany(each => each.Levels.ElementAtOrDefault(level)?.Index() ?? [])];
            IEnumerable<Tile[]> Sets<TKey>(Func<(int Place, Tile Tile), TKey> key) =>
                from alike in tiles.GroupBy(key, each => each.Tile)
                from set in alike.GroupBy(tile => alike.First(other => AreCongruent(other, tile)))
                select set.ToArray();
            return Sets(each => (each.Place, each.Tile.Part.Panel))
                .Concat(Sets(each => each.Place).Where(set => set.Any(tile => tile.Part.Panel != set[0].Part.Panel)))
                .ToArray();
        })];
    }
}
