namespace CpSbl.Tests;

/// <summary>One user's known paths at a receiver, observed with a single pilot symbol.</summary>
internal sealed record Rig(AntennaArray Array, params ChannelPath[] Paths)
{
    public const double CarrierHz = 3e10;

    public static AntennaArray Line { get; } = AntennaArray.UniformLinear(128, CarrierHz);

    public double[] FrequenciesHz { get; init; } = [Array.CarrierHz];

    public ComplexMatrix? Combiner { get; init; }

    public double NoiseVariance { get; init; } = 0.01;

    /// <summary>Antennas x subcarriers.</summary>
    public ComplexMatrix Channel => ChannelPath.Sum(Paths, Array, FrequenciesHz);

    public static ChannelPath Path(
        double azimuth, double range, Complex gain, double elevation = 0, double delay = 0) =>
        new(new(azimuth, elevation, range), gain, delay);

    public static double SquaredError(ChannelEstimate estimate, ComplexMatrix truth) =>
        (ComplexMatrix.Create(truth.Rows, truth.Columns, (m, s) => estimate.Channels[s][m, 0]) - truth).SquaredNorm();

    public PilotObservation Observe(long seed, ComplexMatrix? channel = null)
    {
        ComplexMatrix clean = Combiner is null ? channel ?? Channel : Combiner * (channel ?? Channel);
        ComplexMatrix y =
            clean + (Math.Sqrt(NoiseVariance) * new SeededRandom(seed).ComplexNormal(clean.Rows, clean.Columns));
        ComplexMatrix[] received =
            [.. FrequenciesHz.Select((_, s) => ComplexMatrix.Create(y.Rows, 1, (m, _) => y[m, s]))];
        return new(received, Pilots.Dft(1, 1), FrequenciesHz) { NoiseVariance = NoiseVariance, Combiner = Combiner };
    }

    public ChannelProblem Problem(long seed) =>
        new PreparedObservation(Observe(seed), PolarDictionary.For(Array), new()).Problem;

    public ChannelEstimate Gridless(int seed) => new GridlessEstimator(Array).Estimate(Observe(seed));

    /// <summary>
    /// The mean error over the Cramér-Rao bound, which is half the noise variance for each real parameter.
    /// </summary>
    public double DecibelsOverBound(int parametersPerPath, int trials)
    {
        ComplexMatrix truth = Channel;
        double error = Enumerable.Range(0, trials).Average(seed => SquaredError(Gridless(seed), truth));
        double antennasPerOutput = (double)Array.Count / (Combiner?.Rows ?? Array.Count);
        return 10 * Math.Log10(error / (Paths.Length * parametersPerPath * NoiseVariance / 2 * antennasPerOutput));
    }
}
