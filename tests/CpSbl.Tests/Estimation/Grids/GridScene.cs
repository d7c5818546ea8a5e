namespace CpSbl.Tests;

/// <summary>A plane wave of one user.</summary>
internal sealed record Ray(int User, Complex Gain, double Sine, double DelaySeconds, double DopplerHz);

/// <summary>Rays at a half-wavelength line, summed naively, and observed through any pilots.</summary>
/// <param name="Rays">All users'.</param>
/// <param name="Pilot">What user k sends on subcarrier s in symbol n.</param>
internal sealed record GridScene(Ray[] Rays, Func<int, int, int, Complex> Pilot)
{
    public const double CarrierHz = 3.5e9;
    public const double SpacingHz = 120e3;
    public const double SymbolSeconds = 0.5e-3 / 14;

    public int Antennas { get; init; } = 16;

    public int Subcarriers { get; init; } = 96;

    public int Symbols { get; init; } = 1;

    public double NoiseVariance { get; init; } = 0.1;

    public bool Squints { get; init; } = true;

    public Func<int, ComplexMatrix>? Combiner { get; init; }

    public int Users => Rays.Max(ray => ray.User) + 1;

    public AntennaArray Array => AntennaArray.UniformLinear(Antennas, CarrierHz);

    public double[] FrequenciesHz =>
        [.. Enumerable.Range(0, Subcarriers).Select(s => CarrierHz + ((s - (Subcarriers / 2)) * SpacingHz))];

    public double[]? TimesSeconds =>
        Rays.All(ray => ray.DopplerHz == 0) ? null : [.. Enumerable.Range(0, Symbols).Select(n => n * SymbolSeconds)];

    /// <summary>Clusters of unit power in all, within 400 ns. A cluster of one ray is a path.</summary>
    public static Ray[] Draw(int seed, int users, int clusters = 3, int rays = 1, double dopplerHz = 0)
    {
        var random = new SeededRandom(seed);
        double spread = rays > 1 ? 1 : 0;
        return [..
            from k in Enumerable.Range(0, users)
            from cluster in Enumerable.Range(0, clusters)
            let middle = (Sine: random.Uniform(-0.8, 0.8), Delay: random.Uniform(0, 4e-7), Way: random.Uniform(0, 6.28))
            from ray in Enumerable.Range(0, rays)
            select new Ray(
                k,
                Phasor.OfTurns(random.Uniform()) / Math.Sqrt(clusters * rays),
                middle.Sine + (spread * 0.06 * random.Normal()),
                middle.Delay,
                dopplerHz * Math.Cos(middle.Way + (spread * 0.3 * random.Normal())))];
    }

    public ComplexMatrix Channel(double frequencyHz, double seconds) => ComplexMatrix.Create(Antennas, Users, (m, k) =>
        Rays.Where(ray => ray.User == k).Aggregate(Complex.Zero, (sum, ray) => sum + (ray.Gain * Phasor.OfTurns(
            ((m - ((Antennas - 1) / 2.0)) * ray.Sine / 2 * (Squints ? frequencyHz / CarrierHz : 1))
            - ((frequencyHz - CarrierHz) * ray.DelaySeconds) + (seconds * ray.DopplerHz)))));

    /// <summary>Elements without pilots carry data. <paramref name="spoil"/> may change Y on each subcarrier.</summary>
    public PilotObservation Observe(int seed, Func<int, ComplexMatrix, ComplexMatrix>? spoil = null)
    {
        var random = new SeededRandom(seed + 1000);
        ComplexMatrix[] pilots =
            [.. FrequenciesHz.Select((_, s) => ComplexMatrix.Create(Users, Symbols, (k, n) => Pilot(s, k, n)))];
        ComplexMatrix Received(double frequencyHz, int s)
        {
            ComplexMatrix y = Matrices.SideBySide(Enumerable.Range(0, Symbols).Select(n =>
                Channel(frequencyHz, n * SymbolSeconds) * (pilots[s].ColumnsAt([n]) is var p && p.SquaredNorm() > 0
                    ? p
                    : random.ComplexNormal(Users, 1))));
            y = Combiner is null ? y : Combiner(s) * y;
            y += Math.Sqrt(NoiseVariance) * random.ComplexNormal(y.Rows, Symbols);
            return spoil?.Invoke(s, y) ?? y;
        }

        return new([.. FrequenciesHz.Select(Received)], pilots, FrequenciesHz)
        {
            NoiseVariance = NoiseVariance,
            TimesSeconds = TimesSeconds,
            CombinerBySubcarrier = Combiner is null ? null : [.. Enumerable.Range(0, Subcarriers).Select(Combiner)],
        };
    }

    public ChannelEstimate Estimate(string method, PilotObservation observation, int threads = 1) =>
        MethodCatalogue.Find(method)
            .Create(new(PolarDictionary.For(Array), new() { Threads = threads }, new Dictionary<string, double>()))
            .Estimate(observation);

    /// <summary>The squared error of an entry on the estimate's grid, and what the estimate says that it is.</summary>
    public (double True, double Reported) Errors(ChannelEstimate estimate) => (
        (from s in Enumerable.Range(0, estimate.FrequenciesHz!.Count)
         from time in (estimate.TimesSeconds ?? [0]).Index()
         select (estimate.ChannelAt(s, time.Index) - Channel(estimate.FrequenciesHz[s], time.Item)).MeanPower())
             .Average(),
        estimate.ErrorVariances.Average(variance => variance.AsSpan().ToArray().Average()));
}
