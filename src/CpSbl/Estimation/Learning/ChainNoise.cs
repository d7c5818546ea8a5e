using System.Numerics.Tensors;
using CpSbl.Estimation.Faults;
using CpSbl.Numerics;
using CpSbl.Propagation;

namespace CpSbl.Estimation.Learning;

/// <summary>
/// Learns each antenna's noise variance, where each has an output of its own and nothing else describes it.
/// </summary>
internal static class ChainNoise
{
    // Weighing the antennas must gain 1%, or 0.04 dB, on the other half of the items.
    private const double LeastGain = 1.01;

    public static bool CanBeLearnt(PilotObservation first) => first is
    {
        Combiner: null, CombinerBySubcarrier: null, NoiseCovariance: null, NoiseCovarianceBySubcarrier: null,
        AntennaNoiseVariances: null,
    };

    /// <summary>Null if no pilot is spare, or the antennas are alike.</summary>
    public static double[]? FromSparePilots(LearningBatch batch)
    {
        if (!CanBeLearnt(batch.First) || double.IsNaN(batch.Prepare(batch.First).Spare.Power))
        {
            return null;
        }

        ChainSums[] halves = [new(batch.Dictionary.Antennas, 0), new(batch.Dictionary.Antennas, 0)];
        foreach ((int item, (double[] energies, double[] entries)) in
            batch.Map(new(), _ => true, observation => batch.Prepare(observation).Spare.ByOutput()).Index())
        {
            ChainSums half = halves[item % 2];
            TensorPrimitives.Add(half.Residual, energies, half.Residual);
            TensorPrimitives.Add(half.Entries, entries, half.Entries);
        }

        return From(halves, batch.Dictionary.Array?.Layout);
    }

    /// <summary>From what is left at each antenna in two halves of the items; null if the antennas are alike.</summary>
    public static double[]? From(ChainSums[] halves, ArrayLayout? layout)
    {
        int[] heard = [.. Enumerable.Range(0, halves[0].Entries.Length)
            .Where(m => halves.All(half => half.Residual[m] > 0))];
        double Level(int m, params ChainSums[] sums) =>
            sums.Sum(each => each.Residual[m]) / sums.Sum(each => each.Entries[m]);

        // The variance of a mean over the antennas, with equal weights over that with the other half's.
        double Gain(ChainSums fitted, ChainSums judged) =>
            heard.Average(m => Level(m, judged)) * Math.Pow(heard.Average(m => 1 / Level(m, fitted)), 2)
            / heard.Average(m => Level(m, judged) / Math.Pow(Level(m, fitted), 2));
        if (heard.Length == 0 || Gain(halves[0], halves[1]) + Gain(halves[1], halves[0]) < 2 * LeastGain)
        {
            return null;
        }

        double usual = heard.Select(m => Level(m, halves)).Median();
        return [.. Enumerable.Range(0, halves[0].Entries.Length).Select(m => layout?.Slots[m] ?? m)
            .Select(m => heard.Contains(m) ? Level(m, halves) : usual)];
    }
}
