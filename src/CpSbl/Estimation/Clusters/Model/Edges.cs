using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Clusters;

/// <summary>
/// Where on the array a cluster begins and ends, with all else held still. One pass of recursive least squares along
/// the array gives the evidence for every place at which it may end.
/// </summary>
/// <param name="array">The receiver. A combiner is taken to keep the antennas apart.</param>
/// <param name="residual">W^H (what all clusters leave) conj(U), antennas x the cluster's modes over the grid.</param>
/// <param name="channel">The cluster's own fit, likewise.</param>
/// <param name="gridEnergies">The energies of those modes.</param>
/// <param name="noise">The noise variance.</param>
internal sealed class Edges(
    ArrayFactor array, SplitMatrix<double> residual, SplitMatrix<double> channel, double[] gridEnergies, double noise)
{
    private AntennaColumns Columns => array.Columns!;

    /// <summary>The likeliest edges of a shape whose power over the noise is <paramref name="ratio"/>.</summary>
    public Visibility Likeliest(ClusterShape shape, double ratio)
    {
        if (array.SpreadOf(shape.OverArray, default) is null)
        {
            return shape.Visible;
        }

        double[] after = LogOdds(shape, ratio, shape.Visible.Before, forwards: true);
        int hidden = Array.IndexOf(after, after.Max());
        double[] before = LogOdds(shape, ratio, hidden, forwards: false);
        return new(Array.IndexOf(before, before.Max()), hidden);
    }

    /// <summary>The posterior mean of a single wave, antennas x modes: it fades out across each edge.</summary>
    public ComplexMatrix Mean(ClusterShape shape, double ratio)
    {
        using var scratch = new Scratch<double>();
        double[] before = Probabilities(LogOdds(shape, ratio, shape.Visible.After, forwards: false));
        double[] after = Probabilities(LogOdds(shape, ratio, shape.Visible.Before, forwards: true));
        SplitSpan<double> wave = array.Response(shape.Wave, scratch);
        int visible = Enumerable.Range(0, array.Antennas).Count(m => array.Reaches(shape, m));
        var mean = new ComplexMatrix(channel.Rows, channel.Columns);
        for (int j = 0; j < channel.Columns; j++)
        {
            Complex gain = Vectors.Dot(wave, channel[j]) / visible;
            for (int m = 0; m < channel.Rows; m++)
            {
                mean[m, j] = before[Columns.Of(m)] * after[^(Columns.Of(m) + 1)] * gain * wave[m];
            }
        }

        return mean;
    }

    // That at most 0, 1, ... columns are hidden.
    private static double[] Probabilities(double[] logOdds)
    {
        TensorPrimitives.Subtract(logOdds, logOdds.Max(), logOdds);
        double sum = 0;
        double[] sums = [.. logOdds.Select(odds => sum += Math.Exp(odds))];
        TensorPrimitives.Divide(sums, sum, sums);
        return sums;
    }

    // Takes the last measurement's part out of the gains' covariance P, and writes next = P x for this one.
    [MethodImpl(Jit.Kernel)]
    private static void Advance(Span<double> covariance, Span<double> last, Span<double> x, Span<double> next)
    {
        ref double p = ref covariance[0], k = ref last[0], regressor = ref x[0];
        for (int i = 0, size = x.Length; i < next.Length; i++)
        {
            Lanes<double> factor = -last[i], sum = default;
            for (nint j = 0, at = i * size; j < size; j += Lanes<double>.Count, at += Lanes<double>.Count)
            {
                Lanes<double> entry = Lanes<double>.Load(ref p, at).Plus(factor, Lanes<double>.Load(ref k, j));
                entry.Store(ref p, at);
                sum = sum.Plus(entry, Lanes<double>.Load(ref regressor, j));
            }

            next[i] = sum.Sum();
        }
    }

    // For each number of columns that are hidden at the far end, given the number at the near one.
    private double[] LogOdds(ClusterShape shape, double ratio, int hidden, bool forwards)
    {
        using var scratch = new Scratch<double>();
        SplitSpan<double> wave = array.Response(shape.Wave, scratch);
        double[] odds = new double[Columns.Count];
        SpreadModes spread = array.SpreadOf(shape.OverArray, default)!;
        for (int j = 0; j < gridEnergies.Length; j++)
        {
            AddIncrements(spread, wave, ratio, j, hidden, forwards, odds);
        }

        double sum = 0;
        for (int far = odds.Length - 1; far >= 0; far--)
        {
            sum += odds[far];
            odds[far] = far == 0 || Columns.Allows(new(hidden, far)) ? sum : double.NegativeInfinity;
        }

        // That none is hidden is as likely beforehand as all the rest together.
        odds[0] += Math.Log(odds.Length);
        return odds;
    }

    // With u = x^T g + unit noise at each antenna, the innovation e of variance s adds |u|² - |e|² / s - ln s.
    [MethodImpl(Jit.Kernel)]
    private void AddIncrements(
        SpreadModes spread, SplitSpan<double> wave, double ratio, int mode, int hidden, bool forwards, double[] odds)
    {
        using var scratch = new Scratch<double>();
        int count = spread.Needed(ratio * gridEnergies[mode]);
        int size = (count + Lanes<double>.Count - 1) & -Lanes<double>.Count;
        Span<double> covariance = scratch.Reals(count * size), patterns = spread.Basis.AsSpan();
        Span<double> x = scratch.Reals(size), last = scratch.Reals(size), next = scratch.Reals(count);
        SplitSpan<double> gains = scratch.Vector(count);
        covariance.Clear();
        x.Clear();
        last.Clear();
        gains.Clear();
        for (int i = 0; i < count; i++)
        {
            covariance[i * (size + 1)] = ratio;
        }

        int[] order = Columns.Order;
        for (int n = 0; n < order.Length; n++)
        {
            int m = order[forwards ? n : order.Length - 1 - n];
            int passed = forwards ? Columns.Of(m) : odds.Length - 1 - Columns.Of(m);
            double root = Math.Sqrt(gridEnergies[mode] * array.Weights[m]);
            if (passed < hidden || root == 0)
            {
                continue;
            }

            for (int i = 0; i < count; i++)
            {
                x[i] = root * patterns[m + (i * order.Length)];
            }

            Advance(covariance, last, x, next);
            Complex u = Complex.Conjugate(wave[m]) * ((residual[m, mode] / root) + (root * channel[m, mode]));
            (double variance, double re, double im) = (1, u.Real, u.Imaginary);
            for (int i = 0; i < count; i++)
            {
                variance += x[i] * next[i];
                (re, im) = (re - (x[i] * gains.Re[i]), im - (x[i] * gains.Im[i]));
            }

            double precision = 1 / Math.Max(1, variance), scale = Math.Sqrt(precision);
            for (int i = 0; i < count; i++)
            {
                gains.Re[i] += precision * re * next[i];
                gains.Im[i] += precision * im * next[i];
                last[i] = scale * next[i];
            }

            odds[^(passed + 1)] +=
                ((u.SquaredMagnitude() - (precision * ((re * re) + (im * im)))) / noise) + Math.Log(precision);
        }
    }
}
