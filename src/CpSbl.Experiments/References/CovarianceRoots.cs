namespace CpSbl.Experiments;

/// <summary>
/// A user's covariance along each axis, over the phases of its paths, as X X^H. The one over antennas carries the
/// user's power, and the others have a mean diagonal of 1.
/// </summary>
internal sealed record CovarianceRoots(ComplexMatrix Antennas, ComplexMatrix Times, ComplexMatrix Frequencies)
{
    // Squint changes the covariance along one axis slowly with the other, so this many evenly spaced samples will do.
    private const int Samples = 16;

    public static CovarianceRoots Of(IReadOnlyList<ChannelPath> paths, ChannelGrid grid)
    {
        var factors = new PathFactors(paths, grid);
        double[] amplitudes = [.. paths.Select(path => path.Gain.Magnitude)];
        if (grid.Response == ArrayResponse.AtEachFrequency)
        {
            return Squinting(factors, amplitudes, grid);
        }

        double[] tapPowers = new double[factors.OverFrequency.Columns];
        foreach ((int tap, double amplitude) in factors.TapOf.Zip(amplitudes))
        {
            tapPowers[tap] += amplitude * amplitude;
        }

        return new(
            grid.Response == ArrayResponse.Uncorrelated
                ? Math.Sqrt(tapPowers.Sum()) * ComplexMatrix.Identity(grid.Array.Count)
                : factors.OverAntennas(0).ScaleColumns(r => amplitudes[r]),
            Normalised(factors.OverTime.ScaleColumns(r => amplitudes[r])),
            Normalised(factors.OverFrequency.ScaleColumns(tap => Math.Sqrt(tapPowers[tap]))));
    }

    // The covariance over antennas is a mean over subcarriers, and the other way round.
    private static CovarianceRoots Squinting(PathFactors factors, double[] amplitudes, ChannelGrid grid)
    {
        int paths = amplitudes.Length;
        int[] antennas = Spread(grid.Array.Count), subcarriers = Spread(grid.FrequenciesHz.Count);
        var overAntennas = new ComplexMatrix(grid.Array.Count, paths * subcarriers.Length);
        var overFrequency = new ComplexMatrix(grid.FrequenciesHz.Count, paths * antennas.Length);
        for (int s = 0; s < overFrequency.Rows; s++)
        {
            ComplexMatrix responses =
                factors.OverAntennas(s).ScaleColumns(r => amplitudes[r] * factors.OverFrequency[s, factors.TapOf[r]]);
            for (int j = 0; j < overFrequency.Columns; j++)
            {
                overFrequency[s, j] = responses[antennas[j / paths], j % paths];
            }

            if (Array.IndexOf(subcarriers, s) is >= 0 and int sample)
            {
                responses.AsSpan().CopyTo(overAntennas.AsSpan()[(sample * responses.AsSpan().Length)..]);
            }
        }

        // A path that reaches only part of the array counts for that part.
        double Strength(int r) => Math.Sqrt(overAntennas.Column(r).ToArray().Sum(entry => entry.SquaredMagnitude()));
        return new(
            1 / Math.Sqrt(subcarriers.Length) * overAntennas,
            Normalised(factors.OverTime.ScaleColumns(r => Strength(r))),
            Normalised(overFrequency));
    }

    private static int[] Spread(int count) => [.. Enumerable.Range(0, Samples)
        .Select(i => (int)((i + 0.5) * count / Samples)).Distinct()];

    private static ComplexMatrix Normalised(ComplexMatrix root) =>
        root.SquaredNorm() is > 0 and double norm ? Math.Sqrt(root.Rows / norm) * root : root;
}
