using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Priors;

/// <summary>The estimate that given covariances lead to.</summary>
internal static class PriorEstimate
{
    /// <param name="problem">The measurements.</param>
    /// <param name="prior">The covariances.</param>
    /// <param name="overGrid">Estimates a band or a grid from its delays and Doppler shifts alone.</param>
    public static ChannelEstimate Of(ChannelProblem problem, Covariances prior, Func<ChannelEstimate> overGrid)
    {
        if (problem is { Blocks.Count: 1, Wanted.Count: 1 })
        {
            return new KroneckerFilter(problem, prior).Estimate();
        }

        // That estimate's errors are white over the antennas, so it serves as a measurement of H at each point.
        ChannelEstimate first = overGrid();
        int[] measured = problem.Wanted.PointsOf(problem.Blocks);
        double[] noise = [.. Enumerable.Range(0, problem.Users).Select(
            k => measured.Average(point => first.ErrorVariances[point].Column(k).ToArray().Average())
                + double.Epsilon)];
        ComplexMatrix weights = ComplexMatrix.Identity(problem.Users).ScaleColumns(k => 1 / Math.Sqrt(noise[k]));
        var direct = new FrontEnd(problem.Antennas);
        ChannelEstimate second = new KroneckerFilter(
            new([.. first.Channels.Select((h, point) => new Block(point, 0, 0, h * weights, weights, direct))], 1),
            prior).Estimate();
        return second with
        {
            ErrorVariances = [.. first.ErrorVariances.Zip(second.ErrorVariances, (before, after) =>
                after.Map((variance, m, k) => variance + Math.Max(0, before[m, k] - noise[k])))],
        };
    }
}
