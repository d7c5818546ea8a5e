namespace CpSbl.Numerics;

/// <summary>What is usual among values of which a few may be anything.</summary>
internal static class Robust
{
    public static double Median(this IEnumerable<double> values)
    {
        double[] sorted = [.. values];
        Array.Sort(sorted);
        return sorted[sorted.Length / 2];
    }

    /// <summary>The standard deviation, which for a Gaussian is 1.48 times the median deviation.</summary>
    public static double Deviation(this IReadOnlyCollection<double> values)
    {
        double usual = values.Median();
        return 1.48 * values.Select(value => Math.Abs(value - usual)).Median();
    }
}
