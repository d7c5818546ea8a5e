using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Preparation;

/// <summary>
/// Cuts an observation into blocks in our conventions: white noise of one variance, our phase sign, and the antennas in
/// sorted order. Equal pilots and equal front ends become one object, by which methods know to share their work.
/// </summary>
internal sealed class BlockCutter
{
    // A subcarrier that claims less noise than this share of the mean would outweigh the others beyond rounding.
    private const double LeastNoiseShare = 1e-10;

    private readonly PilotObservation observation;
    private readonly AntennaArray? array;
    private readonly Gaps gaps;
    private readonly Func<(ComplexMatrix?, ComplexMatrix?, double[]?), Whitening> whiteningOf;
    private readonly Func<(Whitening, string Mask), WhiteOutputs> outputsOf;
    private readonly double[]? noiseVariances;
    private readonly List<Block> blocks = [];

    public BlockCutter(Chains chains, AntennaArray? array, Gaps gaps)
    {
        (observation, this.array, this.gaps) = (chains.Observation, array, gaps);
        whiteningOf = Memo.Of(((ComplexMatrix? W, ComplexMatrix? Covariance, double[]? Gains) given) => new Whitening(
            observation.Received[0].Rows,
            given.W is null ? null : Oriented(given.W),
            given.Covariance is null ? null : Oriented(given.Covariance),
            chains.NoiseShape,
            given.Gains,
            array?.Layout));
        outputsOf = Memo.Of(((Whitening Whitening, string Mask) key) => key.Whitening.Of(key.Mask));
        int count = observation.Received.Count;
        ComplexMatrix?[] combiners = Shared(observation.CombinerBySubcarrier, observation.Combiner, count);
        ComplexMatrix?[] covariances =
            Shared(observation.NoiseCovarianceBySubcarrier, observation.NoiseCovariance, count);
        noiseVariances = observation.NoiseVarianceBySubcarrier?.ToArray()
            ?? (covariances[0] is null ? null : [.. covariances.Select(each => each!.RealDiagonal().Average())]);
        NoiseVariance = noiseVariances is null ? observation.NoiseVariance
            : noiseVariances.Distinct().Count() == 1 ? noiseVariances[0]
            : noiseVariances.Average();
        for (int s = 0; s < count; s++)
        {
            Cut(s, whiteningOf((combiners[s], covariances[s], chains.Magnitudes[s])));
        }
    }

    public IReadOnlyList<Block> Blocks => blocks;

    /// <summary>The variance that was given, as a mean over outputs and subcarriers.</summary>
    public double? NoiseVariance { get; }

    /// <summary>True if the data were conjugated. Without geometry, frequencies are mirrored instead.</summary>
    public bool Conjugates => observation.OppositePhaseSign && array is not null;

    public WantedGrid Wanted => new(
        [.. (observation.AtFrequenciesHz ?? observation.FrequenciesHz)?.Select(Oriented) ?? [CarrierHz]],
        [.. (observation.AtTimesSeconds ?? observation.TimesSeconds)?.Select(SinceFirst) ?? [0]]);

    private double CarrierHz => array?.CarrierHz ?? AntennaArray.LightSpeed;

    private static bool AreEqual(ComplexMatrix a, ComplexMatrix b) =>
        a == b || (a.Rows == b.Rows && a.AsSpan().SequenceEqual(b.AsSpan()));

    private static ComplexMatrix?[] Shared(IReadOnlyList<ComplexMatrix>? bySubcarrier, ComplexMatrix? one, int count) =>
        bySubcarrier?.Select(each => AreEqual(each, bySubcarrier[0]) ? bySubcarrier[0] : each).ToArray()
        ?? [.. Enumerable.Repeat(one, count)];

    private void Cut(int s, Whitening whitening)
    {
        (ComplexMatrix y, ComplexMatrix p) = (observation.Received[s], observation.PilotsBySubcarrier[s]);
        double weight = noiseVariances is null || noiseVariances[s] == NoiseVariance ? 1
            : 1 / Math.Sqrt(Math.Max(noiseVariances[s] / NoiseVariance!.Value, LeastNoiseShare));
        foreach (var alike in gaps.PilotSymbols[s].GroupBy(n => (Time: TimeOf(n), Mask: gaps.MaskOf(s, n))))
        {
            if (alike.Key.Mask.Contains('1'))
            {
                int[] symbols = [.. alike];
                ComplexMatrix Part(ComplexMatrix all, double factor) => Oriented(
                    factor == 1 && symbols.Length == all.Columns ? all : factor * all.ColumnsAt(symbols));
                WhiteOutputs outputs = outputsOf((whitening, alike.Key.Mask));
                ComplexMatrix pilots = Part(p, weight * whitening.Gain * Math.Sqrt(observation.TransmitPower));
                blocks.Add(new(
                    s,
                    observation.FrequenciesHz is { } frequencies ? Oriented(frequencies[s]) : CarrierHz,
                    alike.Key.Time,
                    outputs.Whiten(Part(y, weight)),
                    blocks.Count > 0 && AreEqual(pilots, blocks[0].Pilots) ? blocks[0].Pilots : pilots,
                    outputs.FrontEnd));
            }
        }
    }

    private double TimeOf(int symbol) => observation.TimesSeconds is { } times ? SinceFirst(times[symbol]) : 0;

    private double SinceFirst(double seconds) => seconds - observation.TimesSeconds![0];

    private double Oriented(double frequencyHz) =>
        observation.OppositePhaseSign && array is null ? -frequencyHz : frequencyHz;

    private ComplexMatrix Oriented(ComplexMatrix matrix) => Conjugates ? matrix.Conjugate() : matrix;
}
