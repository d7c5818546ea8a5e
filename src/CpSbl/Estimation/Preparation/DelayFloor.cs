using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Preparation;

/// <summary>
/// The weakest stretches of the spectrum of Y over delay. A channel leaves most delays empty, and white noise fills
/// those evenly, at its variance.
/// </summary>
internal static class DelayFloor
{
    // Each stretch must be wider than the window's main lobe, and more subcarriers add only time.
    private const int Stretches = 12;
    private const int LeastSubcarriers = 4 * Stretches;
    private const int MostSubcarriers = 16 * Stretches;
    private const int MostSeries = 64;

    private const string Interpolated =
        "The noise is not white over the subcarriers, as when a toolbox has interpolated "
        + "or smoothed the estimates, so H_var is too low. Give only the subcarriers that carry pilots, and the others "
        + "as at_frequencies_hz.";

    /// <summary>A warning, or null if the floor is as it should be, or cannot be seen.</summary>
    public static string? Doubt(ChannelProblem problem, bool noiseIsGiven)
    {
        Block[] run = EvenRun(problem);
        return IsPiecewiseLinear(run) ? Interpolated
            : run.Length >= LeastSubcarriers ? DoubtOf(run, problem.NoiseVariance, noiseIsGiven)
            : null;
    }

    private static string? DoubtOf(Block[] run, double noise, bool noiseIsGiven)
    {
        (double[] levels, double terms) = Levels(run);

        // The logarithm of a mean of n squares scatters by 1 / sqrt(n), with a lower tail that falls as exp(-n x).
        double chance = Math.Max(2, Math.Exp((6 / Math.Sqrt(terms)) + (12 / terms)));
        bool flat = levels[Stretches / 3] < chance * levels[0];
        string Wrong(string how) => $"noise_var is too {how}: the delays that hold no channel show "
            + $"{levels[Stretches / 6] / noise:G2} times as much. It is the power of one complex entry of Y; "
            + "leave it out to have it measured.";

        // Data without noise has a floor of rounding and leakage, 60 dB or more under its peak.
        return levels[Stretches / 3] < 1e-6 * levels[^1] ? null
            : chance * levels[0] < noise ? flat && noiseIsGiven ? Wrong("large") : flat ? null : Interpolated
            : levels[0] > chance * noise && flat ? noiseIsGiven ? Wrong("small") : null
            : flat || noiseIsGiven ? null
            : Interpolated;
    }

    // The longest run of evenly spaced subcarriers that are measured alike at one time.
    private static Block[] EvenRun(ChannelProblem problem)
    {
        Block[] alike = [.. problem.Blocks.GroupBy(block => (block.TimeSeconds, block.Pilots, block.FrontEnd))
            .MaxBy(group => group.Count())!.OrderBy(block => block.FrequencyHz)];
        double Step(int s) => alike[s].FrequencyHz - alike[s - 1].FrequencyHz;
        (int start, Range best, int longest) = (0, ..0, 0);
        for (int s = 1; s < alike.Length; s++)
        {
            start = s > start + 1 && Math.Abs(Step(s) - Step(s - 1)) >= 0.01 * Step(s) ? s - 1 : start;
            (best, longest) = s + 1 - start > longest ? (start..(s + 1), s + 1 - start) : (best, longest);
        }

        return [.. alike[best].Take(Math.Min(MostSubcarriers, longest / Stretches * Stretches))];
    }

    // Copies and straight lines between pilots leave first or second differences at rounding, on half of the steps.
    private static bool IsPiecewiseLinear(Block[] run)
    {
        ComplexMatrix[] steps = [.. run.Take(2 * Stretches).Zip(run.Skip(1), (a, b) => b.Received - a.Received)];
        static bool Vanish(IEnumerable<ComplexMatrix> differences) =>
            differences.Select(each => each.SquaredNorm()).Order().ToArray() is { Length: > 8 } energies
            && energies[energies.Length / 3] < 1e-6 * energies[^2];
        return Vanish(steps) || Vanish(steps.Zip(steps.Skip(1), (a, b) => b - a));
    }

    // The mean power in each stretch, ascending, and about how many independent values each is the mean of.
    private static (double[] Levels, double Terms) Levels(Block[] run)
    {
        (ComplexMatrix first, int count) = (run[0].Received, run.Length);
        int[] series = Enumerable.Range(0, first.AsSpan().Length)
            .Where(i => run[0].FrontEnd.Gains?[i % first.Rows] != 0).AtMost(MostSeries);

        // Hann's window, whose squares sum to 3 / 8 of its length, and which halves the independent values.
        ComplexMatrix spectra = Pilots.Dft(count, count) * ComplexMatrix.Create(count, series.Length, (s, i) =>
            Math.Pow(Math.Sin(Math.PI * (s + 0.5) / count), 2) / Math.Sqrt(0.375 * count) * run[s]
                .Received.AsSpan()[series[i]]);
        return (
            [.. Enumerable.Range(0, count).Chunk(count / Stretches).Select(bins => spectra.RowsAt(bins).MeanPower())
                .Order()],
            series.Length * count / (2.0 * Stretches));
    }
}
