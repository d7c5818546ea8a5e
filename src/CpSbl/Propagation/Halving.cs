namespace CpSbl.Propagation;

/// <summary>Cuts a set of antennas into compact halves.</summary>
internal static class Halving
{
    /// <summary>
    /// Cuts just past the middle, so that a lattice's middle line stays in one piece. Antennas at one point stay
    /// together.
    /// </summary>
    /// <param name="antennas">Their numbers.</param>
    /// <param name="positions">Those of the whole array.</param>
    /// <param name="mostCuts">1 to cut the longest axis only, or up to 3 for those that are nearly as long.</param>
    public static int[][] Of(int[] antennas, Point3[] positions, int mostCuts)
    {
        Func<int, double>[] axes = [m => positions[m].Y, m => positions[m].Z, m => positions[m].X];
        (Func<int, double> Axis, double Low, double Length)[] spans = [.. axes
            .Select(axis => (axis, antennas.Min(axis), Length: antennas.Max(axis) - antennas.Min(axis)))
            .OrderByDescending(span => span.Length)];

        // Cutting an axis of over 1 / sqrt(2) of the longest leaves the pieces squarer than sparing it would.
        spans = [.. spans.Take(mostCuts).Where(span => span.Length > 0.7 * spans[0].Length)];
        int SideOf(int m) => spans.Aggregate(0, (side, span) =>
            (2 * side) + (span.Axis(m) - span.Low > 0.5001 * span.Length ? 1 : 0));
        return [.. antennas.GroupBy(SideOf, (_, half) => half.ToArray())];
    }
}
