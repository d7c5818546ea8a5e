namespace CpSbl.Tests;

/// <summary>Channels from the distances between sources and antennas, without the library's own responses.</summary>
internal sealed record Room(Point3[] Positions, int Subcarriers = 1)
{
    public const double CarrierHz = 3e9, Noise = 0.1;

    public double Speed { get; init; } = AntennaArray.LightSpeed;

    public AntennaArray Array => field ??= AntennaArray.FromPositions(Positions, CarrierHz);

    public PolarDictionary Dictionary => field ??= PolarDictionary.For(Array);

    public double[] FrequenciesHz =>
        [.. Enumerable.Range(0, Subcarriers).Select(s => CarrierHz + (1e6 * (s - ((Subcarriers - 1) / 2.0))))];

    public static Point3[] Line(int antennas, double spacing = 0.05) =>
        [.. Enumerable.Range(0, antennas).Select(m => new Point3(0, spacing * (m - ((antennas - 1) / 2.0)), 0))];

    public static Point3 Far(SeededRandom random) =>
        Point3.FromAngles(random.Uniform(-0.9, 0.9), 0).Times(random.Uniform(15, 80));

    public static double Decibels(double ratio) => 10 * Math.Log10(ratio);

    public static double Error(ChannelEstimate estimate, ComplexMatrix[] truth) =>
        estimate.Channels.Zip(truth, (found, h) => (found - h).MeanPower()).Average();

    /// <summary>Antennas x subcarriers.</summary>
    public ComplexMatrix Wave(Point3 source, double delay = 0)
    {
        double[] hertz = FrequenciesHz;
        return ComplexMatrix.Create(Positions.Length, Subcarriers, (m, s) => Complex.FromPolarCoordinates(
            1, -Math.Tau * hertz[s] * ((source.Minus(Positions[m]).Length / Speed) + delay)));
    }

    /// <summary>H on each subcarrier, from three far sources a user, through chains of these gains.</summary>
    public ComplexMatrix[] Draw(SeededRandom random, int users, Func<int, int, Complex>? chain = null) =>
        BySubcarrier([.. Enumerable.Range(0, users).Select(_ => Enumerable.Range(0, 3)
            .Select(_ => random.ComplexNormal() / Math.Sqrt(3) * Wave(Far(random))).Aggregate((a, b) => a + b))],
                chain);

    public ComplexMatrix[] BySubcarrier(ComplexMatrix[] ofUsers, Func<int, int, Complex>? chain = null) =>
        [.. Enumerable.Range(0, Subcarriers).Select(s => ComplexMatrix.Create(
            Positions.Length, ofUsers.Length, (m, k) => (chain?.Invoke(m, s) ?? 1) * ofUsers[k][m, s]))];

    public PilotObservation Observe(
        ComplexMatrix[] channels, SeededRandom random, int symbols = 1, Func<int, double>? noiseFactor = null)
    {
        ComplexMatrix pilots = Pilots.Dft(channels[0].Columns, symbols);
        ComplexMatrix[] received = [.. channels.Select(h => (h * pilots)
            + random.ComplexNormal(h.Rows, symbols).ScaleRows(m => Math.Sqrt(Noise * (noiseFactor?.Invoke(m) ?? 1))))];
        PilotObservation observation =
            Subcarriers > 1 ? new(received, pilots, FrequenciesHz) : new(received[0], pilots);
        return observation with { NoiseVariance = Noise };
    }

    public ChannelEstimate Auto(PilotObservation observation) => new AutoEstimator(Dictionary).Estimate(observation);

    public ChannelEstimate Gridless(PilotObservation observation) => new GridlessEstimator(Array).Estimate(observation);
}
