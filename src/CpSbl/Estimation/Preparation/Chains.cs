using CpSbl.Estimation.Linear;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Preparation;

/// <summary>
/// Takes the gains of the antennas' chains out of an observation, and puts them back into its estimate. Where each
/// output is one antenna, only the phases leave Y, so that the noise stays as it was; otherwise the gains join W.
/// </summary>
internal sealed class Chains
{
    // A dead chain keeps this share of the mean gain, so that its output still counts as the noise that it is.
    private const double LeastGain = 1e-4;

    private readonly PilotObservation given;
    private readonly IReadOnlyDictionary<int, FaultyAntenna> faults;
    private readonly IReadOnlyList<IReadOnlyList<Complex>>? gains;

    /// <param name="observation">What was received.</param>
    /// <param name="faults">What was found since, by the antennas' numbers as they were given.</param>
    public Chains(PilotObservation observation, IReadOnlyDictionary<int, FaultyAntenna> faults)
    {
        (given, this.faults) = (observation, faults);
        gains = observation.CalibrationBySubcarrier ?? (observation.Calibration is { } shared ? [shared] : null);
        (Observation, NoiseShape) = WithAntennaNoise(observation);
        IEnumerable<int> outputs = Enumerable.Range(0, observation.Received[0].Rows);
        if (faults.Values.Any(fault => fault.Noise != 1))
        {
            NoiseShape = [.. outputs.Select(m => (NoiseShape?[m] ?? 1) * (faults.GetValueOrDefault(m)?.Noise ?? 1))];
        }

        if (faults.Values.Any(fault => fault.Gain != 1))
        {
            Complex Factor(int m) => faults.GetValueOrDefault(m)?.Gain is not { } gain ? 1
                : observation.OppositePhaseSign ? Complex.Conjugate(gain) : gain;
            gains = [.. (gains ?? [null!])
                .Select(known => outputs.Select(m => Factor(m) * (known?[m] ?? 1)).ToArray())];
        }

        Magnitudes = new double[observation.Received.Count][];
        if (gains is null)
        {
            return;
        }

        if (observation is { Combiner: null, CombinerBySubcarrier: null }
            && (observation.NoiseCovarianceBySubcarrier ?? [observation.NoiseCovariance!])
                .All(each => !Whitening.Mixes(each)))
        {
            double[] first = MagnitudesOf(gains[0]);
            Magnitudes = [.. Magnitudes.Select((_, s) => s > 0 && s < gains.Count && MagnitudesOf(gains[s]) is var own
                && own.Zip(first).Any(pair => Math.Abs(pair.First - pair.Second) > 1e-6 * pair.Second) ? own : first)];
            Func<IReadOnlyList<Complex>, Complex[]> unturn = Memo.Of((IReadOnlyList<Complex> chains) =>
                chains.Select(gain => Complex.FromPolarCoordinates(1, -gain.Phase)).ToArray());
            Observation = Observation with
            {
                Received = [.. observation.Received.Select((y, s) => y.ScaleRows(unturn(On(s))))],
            };
            return;
        }

        Func<(ComplexMatrix? W, IReadOnlyList<Complex> Chains), ComplexMatrix> through = Memo.Of(
            ((ComplexMatrix? W, IReadOnlyList<Complex> Chains) key) =>
                (key.W ?? ComplexMatrix.Identity(key.Chains.Count)).ScaleColumns(m => key.Chains[m]));
        Observation = Observation with
        {
            Combiner = null,
            CombinerBySubcarrier = [.. observation.Received.Select(
                (_, s) => through((observation.CombinerBySubcarrier?[s] ?? observation.Combiner, On(s))))],
        };
    }

    /// <summary>The observation that remains, beside <see cref="Magnitudes"/> and <see cref="NoiseShape"/>.</summary>
    public PilotObservation Observation { get; }

    /// <summary>For each subcarrier, the real gains left between antennas and Y, or null. Equal ones are one.</summary>
    public double[]?[] Magnitudes { get; }

    /// <summary>The factor on each output's noise variance; null if all are 1.</summary>
    public double[]? NoiseShape { get; }

    /// <summary>The estimate as the receiver sees the channel.</summary>
    public ChannelEstimate Restore(ChannelEstimate estimate)
    {
        if (gains is null)
        {
            return estimate;
        }

        IReadOnlyList<Complex>[] wanted = [.. Wanted()];
        int times = estimate.Channels.Count / wanted.Length;
        Func<(DenseMatrix<double>, IReadOnlyList<Complex>), DenseMatrix<double>> scaled = Memo.Of(
            ((DenseMatrix<double> Variance, IReadOnlyList<Complex> Chains) key) =>
                key.Variance.Map((variance, m, _) => variance * key.Chains[m].SquaredMagnitude()));
        return estimate with
        {
            Channels = [.. estimate.Channels.Select((h, point) => h.ScaleRows(wanted[point / times]))],
            ErrorVariances = [.. estimate.ErrorVariances.Select(
                (each, point) => WithDoubts(scaled((each, wanted[point / times])), estimate.Channels[point]))],
        };
    }

    private DenseMatrix<double> WithDoubts(DenseMatrix<double> variances, ComplexMatrix channel)
    {
        Func<int, double> powerOf = Memo.Of((int k) => channel.ColumnsAt([k]).MeanPower());
        return faults.Values.All(fault => fault.Doubt == 0) ? variances
            : variances.Map((variance, m, k) => variance + (faults.GetValueOrDefault(m)?.Doubt * powerOf(k) ?? 0));
    }

    private static double[] MagnitudesOf(IReadOnlyList<Complex> chains)
    {
        double least = LeastGain * chains.Average(gain => gain.Magnitude);
        return [.. chains.Select(gain => Math.Max(gain.Magnitude, least))];
    }

    private static (PilotObservation, double[]?) WithAntennaNoise(PilotObservation observation)
    {
        if (observation.AntennaNoiseVariances is not { } variances)
        {
            return (observation, null);
        }

        double LevelOf(int s, IEnumerable<double> ofOutputs) =>
            (observation.NoiseVarianceBySubcarrier?[s] ?? observation.NoiseVariance) / ofOutputs.Median() ?? 1;
        IEnumerable<int> subcarriers = Enumerable.Range(0, observation.Received.Count);
        PilotObservation bare = observation with { NoiseVariance = null, NoiseVarianceBySubcarrier = null };
        IReadOnlyList<ComplexMatrix>? combiners =
            observation.CombinerBySubcarrier ?? (observation.Combiner is { } w ? [w] : null);
        if (combiners?[0].Columns != variances.Count)
        {
            double mean = variances.Average();
            double[] levels = [.. subcarriers.Select(s => mean * LevelOf(s, variances))];
            return (bare with { NoiseVarianceBySubcarrier = levels }, [.. variances.Select(each => each / mean)]);
        }

        ComplexMatrix[] passed = [.. combiners.Select(
            Memo.Of((ComplexMatrix each) => each.ScaleColumns(m => variances[m]) * each.Adjoint()))];
        Func<(int Index, double Level), ComplexMatrix> scaled =
            Memo.Of(((int Index, double Level) key) => key.Level * passed[key.Index]);
        ComplexMatrix[] covariances = [.. subcarriers.Select(
            s => scaled((s % passed.Length, LevelOf(s, passed[s % passed.Length].RealDiagonal()))))];
        return (bare with { NoiseCovarianceBySubcarrier = covariances }, null);
    }

    private IReadOnlyList<Complex> On(int subcarrier) => gains![subcarrier % gains.Count];

    // Between the subcarriers of Y the gains are interpolated, and beyond them held.
    private IEnumerable<IReadOnlyList<Complex>> Wanted()
    {
        if (given.AtFrequenciesHz is not { } wanted || gains!.Count == 1)
        {
            return gains!;
        }

        IReadOnlyList<double> measured = given.FrequenciesHz!;
        int[] order = [.. Enumerable.Range(0, measured.Count).DistinctBy(s => measured[s]).OrderBy(s => measured[s])];
        double[] known = [.. order.Select(s => measured[s])];
        return
            from frequency in wanted
            let stencil = Stencil.At(known, Math.Clamp(frequency, known[0], known[^1]))
            select gains[order[stencil.Left]]
                .Zip(gains[order[stencil.Right]], (left, right) => left + (stencil.Share * (right - left))).ToArray();
    }
}
