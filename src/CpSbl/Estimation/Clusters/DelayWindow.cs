using CpSbl.Estimation.Grids;

namespace CpSbl.Estimation.Clusters;

/// <summary>
/// Delays repeat with the period 1 / pilot spacing. An echo that lies near the window's ends may belong to the next
/// period, which the pilots cannot show and the subcarriers between them would.
/// </summary>
internal static class DelayWindow
{
    /// <summary>A warning, or null if no echo is near the ends, or no wanted subcarrier would differ.</summary>
    public static string? Doubt(ClusterFit fit)
    {
        ElementGrid grid = fit.Pursuit.Set.Model.Grid;
        double period = grid.Scan.DelayPeriod, margin = DelayDopplerScan.EarlyShare * period;

        // A timing error of a cell, or of a quarter of the room that is left for one, is usual.
        bool IsNearEnd(Cluster cluster) => cluster.Evidence > ShapePrior.Decisive
            && cluster.Shape.Tap.Delay is var delay
            && (delay < -Math.Max(1, margin / 4) || delay > period - (2 * margin));
        bool LiesBetween(double hertz) =>
            Math.Abs(Math.IEEERemainder((grid.Frequency(hertz) - grid.Frequencies[0]) * period, 1)) > 0.1;
        if (!grid.Problem.Wanted.FrequenciesHz.Any(LiesBetween)
            || fit.Clusters.FirstOrDefault(IsNearEnd) is not { } echo)
        {
            return null;
        }

        double microseconds = 1e6 / grid.BandHz;
        return FormattableString.Invariant($"An echo was put at {echo.Shape.Tap.Delay * microseconds:G3} µs, ")
            + FormattableString.Invariant($"but the pilots repeat its delay every {period * microseconds:G3} µs. ")
            + "If it belongs to another period, H_hat is wrong between the pilots. Correct the timing, or give denser "
            + "pilots.";
    }
}
