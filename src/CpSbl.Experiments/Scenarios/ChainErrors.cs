using Keys = CpSbl.Experiments.ScenarioKeys;

namespace CpSbl.Experiments;

/// <summary>The complex gain of each antenna's chain, which stays the same in all the trials of a sweep.</summary>
internal static class ChainErrors
{
    public static bool AreIn(ScenarioSettings settings) =>
        settings[Keys.ChainPhaseDeg] + settings[Keys.ChainGainDb] + settings[Keys.DeadAntennas] > 0;

    /// <summary>Null for a perfect array. Larger errors scale the same draws, and dead antennas add up.</summary>
    public static Complex[]? Draw(ScenarioSettings settings, int antennas, SeededRandom random)
    {
        if (!AreIn(settings))
        {
            return null;
        }

        Complex[] gains = [.. Enumerable.Range(0, antennas).Select(_ => Complex.FromPolarCoordinates(
            Math.Pow(10, settings[Keys.ChainGainDb] * random.Normal() / 20),
            double.DegreesToRadians(settings[Keys.ChainPhaseDeg]) * random.Normal()))];
        int dead = (int)settings[Keys.DeadAntennas];
        foreach (int antenna in Enumerable.Range(0, antennas).OrderBy(_ => random.NextBits()).Take(dead))
        {
            gains[antenna] = 0;
        }

        return gains;
    }

    /// <summary>A channel, antennas x anything, as the receiver sees it.</summary>
    public static ComplexMatrix Apply(IReadOnlyList<Complex>? gains, ComplexMatrix channel) => gains is null
        ? channel
        : ComplexMatrix.Create(channel.Rows, channel.Columns, (m, j) => gains[m] * channel[m, j]);
}
