using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Linear;

/// <summary>
/// Cuts the blocks of users who share elements into tiles of neighbouring pilots, the smallest over which their pilots
/// differ enough to separate them: a pair under a cover code, or K subcarriers for K cyclic shifts.
/// </summary>
internal static class PilotTiling
{
    // A tile serves if separating its users at most doubles their noise; the tiles of a pattern may fail this seldom.
    private const double MostEnhancement = 2;
    private const double MostFailures = 0.1;
    private const int TilesTried = 24;

    /// <summary>
    /// Rows of tiles in order of time, each in order of frequency. Tiles that cannot serve are left out.
    /// </summary>
    public static Block[][][] Cut(IReadOnlyList<Block> blocks)
    {
        Block[][] instants = [.. blocks.GroupBy(block => block.TimeSeconds).OrderBy(each => each.Key)
            .Select(each => each.ToArray())];

        // Random pilots need about twice as many elements as users.
        int largest = blocks[0].Pilots.Rows * 4;
        foreach ((int across, int along) in
            from size in Enumerable.Range(1, largest)
            from along in Enumerable.Range(1, Math.Min(size, instants.Length))
            where size % along == 0
            select (size / along, along))
        {
            Block[][] tried = [.. Rows(instants, across, along).SelectMany(row => row).Take(TilesTried)];
            if (tried.Count(tile => !Separates(tile, MostEnhancement)) <= MostFailures * tried.Length)
            {
                return [.. Rows(instants, across, along)
                    .Select(row => row.Where(tile => Separates(tile, 5 * MostEnhancement)).ToArray())];
            }
        }

        return [.. Rows(instants, 1, 1)];
    }

    private static IEnumerable<Block[][]> Rows(Block[][] instants, int across, int along) => Runs(instants, along)
        .Select(row => Runs([.. row.GroupBy(block => block.FrequencyHz).OrderBy(each => each.Key)], across).ToArray());

    // A run that would be too short joins the one before it.
    private static IEnumerable<Block[]> Runs(IEnumerable<Block>[] parts, int length)
    {
        int count = Math.Max(1, parts.Length / length);
        return Enumerable.Range(0, count).Select(
            i => parts[(i * length)..(i == count - 1 ? parts.Length : (i + 1) * length)].SelectMany(part => part)
                .ToArray());
    }

    private static bool Separates(Block[] tile, double mostEnhancement)
    {
        if (tile[0].Pilots.Rows == 1)
        {
            return true;
        }

        var pilots = new PilotStructure(Matrices.SideBySide(tile.Select(block => block.Pilots)));
        int[] sending = [.. Enumerable.Range(0, pilots.Energies.Length).Where(k => pilots.Energies[k] > 0)];
        return pilots.Span.Rank == sending.Length && sending.Average(
            k => pilots.Energies[k] * pilots.PseudoInverse.ColumnsAt([k]).SquaredNorm()) <= mostEnhancement;
    }
}
