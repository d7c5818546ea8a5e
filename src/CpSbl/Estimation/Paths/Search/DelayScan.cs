using System.Numerics.Tensors;

namespace CpSbl;

/// <summary>
/// Finds the delay that best aligns one value on each subcarrier, by an FFT over a lattice of frequencies.
/// </summary>
internal sealed class DelayScan
{
    private const int Oversampling = 4;
    private const int MostBinsPerSubcarrier = 64;

    // Frequencies that lie on no lattice are rounded to one this much finer than the delays searched require.
    private const int Refinement = 8;

    private readonly Fft<float> fft;
    private readonly int[] bins;
    private readonly double delayStep;
    private readonly int delays;

    /// <summary>Plans the scan for frequencies, in units of the carrier, that are not all equal.</summary>
    public DelayScan(IReadOnlyList<double> frequencies)
    {
        double[] sorted = [.. frequencies.Distinct().Order()];
        double[] gaps = [.. sorted.Skip(1).Select((frequency, s) => frequency - sorted[s]).Order()];
        double band = sorted[^1] - sorted[0], finest = band / (MostBinsPerSubcarrier * sorted.Length);
        double step = band / Math.Round(band / gaps[0]);
        bool even = step >= finest && sorted.All(f => Math.Abs(Math.IEEERemainder((f - sorted[0]) / step, 1)) < 0.05);
        step = even ? step : Math.Max(finest / Refinement, gaps[gaps.Length / 2] / (2 * Refinement));
        bins = [.. frequencies.Select(f => (int)Math.Round((f - sorted[0]) / step))];
        fft = Fft<float>.Of(Fft<float>.LengthFor(Oversampling * (bins.Max() + 1)));
        (delayStep, delays) = (1 / (step * fft.Length), even ? fft.Length : fft.Length / Refinement);
        Cells = 2 * band * delays * delayStep;
    }

    /// <summary>The number of delays that a twice-oversampled search would try.</summary>
    public double Cells { get; }

    // Delays repeat with the frequency step. They are reported from a little before zero, to allow for a timing error.
    private int Early => delays / 8;

    /// <summary>The delay, in wavelengths, and the energy of the values along its unit-norm phase ramp.</summary>
    public (double Delay, double Energy) Strongest(SplitSpan<float> values)
    {
        using var scratch = new Scratch<float>();
        SplitSpan<float> spectrum = scratch.Vector(fft.Length);
        Span<float> power = scratch.Reals(fft.Length);
        spectrum.Clear();
        power.Clear();
        for (int s = 0; s < bins.Length; s++)
        {
            spectrum[bins[s]] += values[s];
        }

        fft.Forward(spectrum.Swapped);
        Vectors.AddRealProduct(1.0 / bins.Length, spectrum, spectrum, power);
        power[(delays - Early)..^Early].Clear();
        int peak = TensorPrimitives.IndexOfMax<float>(power);
        return ((peak < fft.Length - Early ? peak : peak - fft.Length) * delayStep, power[peak]);
    }
}
