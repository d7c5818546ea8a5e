using CpSbl.Numerics;

namespace CpSbl.Estimation.Measurements;

/// <summary>Tells subcarriers that hold something other than the channel, such as a DC bin or a jammer.</summary>
internal static class JunkTest
{
    // With fewer, there is no saying what is usual.
    private const int LeastSubcarriers = 8;

    // Standard deviations; a Gaussian passes them once in 10^8.
    public const double Deviations = 5.6;

    // Junk that less than doubles a subcarrier's noise does less harm than leaving the subcarrier out.
    public const double LeastRatio = 2;

    /// <summary>The subcarriers whose power lies far above the others', by the spread of those others.</summary>
    /// <param name="parts">Energies, and the number of values that each is the sum of.</param>
    public static int[] Outliers(IEnumerable<(int Subcarrier, double Energy, double Entries)> parts)
    {
        (int Subcarrier, double Level, double Entries)[] all = [.. parts.GroupBy(
            part => part.Subcarrier,
            (s, own) => (s, Math.Log(own.Sum(p => p.Energy) / own.Sum(p => p.Entries)), own.Sum(p => p.Entries)))];
        if (all.Length < LeastSubcarriers)
        {
            return [];
        }

        double[] levels = [.. all.Select(each => each.Level)];
        (double usual, double spread) = (levels.Median(), levels.Deviation());
        return [.. all
            .Where(each => each.Level - usual > Math.Max(Deviations * spread, Math.Log(Bound(each.Entries))))
            .Select(each => each.Subcarrier)];
    }

    /// <summary>The ratio to its expected value that the energy of this many Gaussian values stays under.</summary>
    public static double Bound(double entries) =>
        Math.Max(LeastRatio, UnitNoise.Peak(Deviations * Deviations / 2, (int)entries) / entries);
}
