using CpSbl.Numerics;
using static CpSbl.Estimation.Measurements.JunkTest;

namespace CpSbl.Estimation.Preparation;

/// <summary>Tells the antennas at which some energy lies far above the others'.</summary>
internal static class AntennaOutliers
{
    // With fewer, there is no saying what is usual.
    public const int LeastAntennas = 8;

    // Paths that reach part of an array leave more there, so an antenna must stand out of these neighbours too.
    private const int NeighboursPerSide = 4;

    /// <summary>Their numbers, and the usual power of an entry.</summary>
    /// <param name="energies">Each antenna's.</param>
    /// <param name="entries">The number of values that each is the sum of; 0 for an antenna to pass over.</param>
    /// <param name="leastUsual">The least that the usual power is taken to be.</param>
    /// <param name="amongNeighbours">True if the usual power may change along the array.</param>
    public static (int[] Antennas, double Usual) Find(
        double[] energies, double[] entries, double leastUsual, bool amongNeighbours)
    {
        // The cube root of a mean of n squares is nearly Gaussian, with 1 / (3 sqrt(n)) of its mean as its deviation.
        int[] judged = [.. Enumerable.Range(0, energies.Length).Where(m => entries[m] > 0)];
        double[] roots = [.. judged.Select(m => Math.Cbrt(energies[m] / entries[m]))];
        if (judged.Length < LeastAntennas)
        {
            return ([], 0);
        }

        double usual = Math.Max(roots.Median(), Math.Cbrt(leastUsual)), spread = roots.Deviation() / usual;
        bool Exceeds(int i, double level) => roots[i] > level * Math.Max(
            Math.Cbrt(LeastRatio), 1 + (Deviations * Math.Max(spread, 1 / (3 * Math.Sqrt(entries[judged[i]])))));

        // A fit runs away towards the array's ends, so an antenna there must stand out of all its neighbours.
        double Around(int i) => i == 0 ? roots[1..NeighboursPerSide].Max()
            : i == roots.Length - 1 ? roots[^NeighboursPerSide..^1].Max()
            : roots[Math.Max(0, i - NeighboursPerSide)..Math.Min(roots.Length, i + NeighboursPerSide + 1)]
                .Order().ElementAt(NeighboursPerSide / 2);
        return (
            [.. judged.Where((_, i) => Exceeds(i, usual) && (!amongNeighbours || Exceeds(i, Around(i))))],
            usual * usual * usual);
    }
}
