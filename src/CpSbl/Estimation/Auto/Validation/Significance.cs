namespace CpSbl.Estimation.Auto;

/// <summary>The test by which auto decides that something is more than noise.</summary>
internal static class Significance
{
    // A Gaussian exceeds this many deviations with the probability 2.3%, which is the test's false-alarm rate.
    private const double Deviations = 2;

    /// <summary>True for more energy than this many complex values of unit noise have by chance.</summary>
    public static bool ExceedsNoise(double energy, double entries) =>
        energy > entries + (Deviations * Math.Sqrt(Math.Max(0, entries)));
}
