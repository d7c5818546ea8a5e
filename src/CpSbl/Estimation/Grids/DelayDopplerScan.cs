using System.Numerics.Tensors;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Grids;

/// <summary>
/// Correlates one value on each resource element with exp(2 pi j (shift t - delay f)) for a grid of delays and Doppler
/// shifts: by an FFT over a lattice of frequencies, then a product over the times. Delays are in the inverse units of
/// the frequencies, and shifts in those of the times. Safe to share between threads.
/// </summary>
internal sealed class DelayDopplerScan
{
    /// <summary>
    /// Delays repeat with the pilots' spacing. This share of a period is taken to lie before zero, to allow for a
    /// timing error.
    /// </summary>
    public const double EarlyShare = 1.0 / 8;

    private const int MostBinsPerSubcarrier = 64;

    // Frequencies that lie on no lattice are rounded to one this much finer than the delays searched require.
    private const int Refinement = 8;

    // Bursts of pilots that lie far apart would ask for more shifts, which no terminal is fast enough to cause.
    private const int MostShiftsPerSide = 128;

    private readonly Fft<float>? fft;
    private readonly int[] bins;
    private readonly int[] timeOf;
    private readonly SplitMatrix<float> turns;
    private readonly double delayStep;
    private readonly double shiftStep;

    public DelayDopplerScan(IReadOnlyList<double> frequencies, IReadOnlyList<double> times, int delaysPerCell)
    {
        double[] sorted = [.. frequencies.Distinct().Order()], instants = [.. times.Distinct().Order()];
        (bins, Delays, Cells) = (new int[frequencies.Count], 1, 1);
        if (sorted.Length > 1)
        {
            (double step, bool even) = LatticeOf(sorted);
            bins = [.. frequencies.Select(f => (int)Math.Round((f - sorted[0]) / step))];
            fft = Fft<float>.Of(Fft<float>.LengthFor(delaysPerCell * (bins.Max() + 1)));
            (delayStep, Delays) = (1 / (step * fft.Length), even ? fft.Length : fft.Length / Refinement);
            Cells = 2 * (sorted[^1] - sorted[0]) * Delays * delayStep;
        }

        // Shifts are told apart up to half the rate of the closest symbols.
        double span = instants[^1] - instants[0];
        (ShiftPeriod, shiftStep) = span > 0 ? (1 / GapsOf(instants)[0], 1 / (3 * span)) : (0, 0);
        int perSide = (int)Math.Min(MostShiftsPerSide, (1.5 * span * ShiftPeriod) + 0.01);
        timeOf = [.. times.Select(time => Array.BinarySearch(instants, time))];
        turns = SplitMatrix<float>.Of(
            instants.Length, (2 * perSide) + 1, (n, j) => Phasor.OfTurns((perSide - j) * shiftStep * instants[n]));
        Cells *= Shifts;
    }

    /// <summary>The number of points that a twice-oversampled search would try.</summary>
    public double Cells { get; }

    /// <summary>The rate of the closest symbols.</summary>
    public double ShiftPeriod { get; }

    /// <summary>The length of the window of delays.</summary>
    public double DelayPeriod => Delays * delayStep;

    public int Delays { get; }

    public int Shifts => turns.Columns;

    private int Early => (int)(EarlyShare * Delays);

    /// <summary>The point of a number that counts through the delays first.</summary>
    public (double Delay, double Shift) PointOf(int index) =>
        (((index % Delays) - Early) * delayStep, ((index / Delays) - (Shifts / 2)) * shiftStep);

    /// <summary>Writes the correlations, delays x shifts, up to a phase that depends only on the point.</summary>
    public void Correlate(SplitSpan<float> values, SplitMatrix<float> correlations)
    {
        using var scratch = new Scratch<float>();
        SplitMatrix<float> spectra = scratch.Matrix(fft?.Length ?? 1, turns.Rows);
        SplitMatrix<float> byTime = Shifts == 1 ? correlations : scratch.Matrix(Delays, turns.Rows);
        spectra.Clear();
        SplitSpan<float> all = spectra.Flat;
        for (int e = 0; e < bins.Length; e++)
        {
            int at = bins[e] + (timeOf[e] * spectra.Stride);
            all.Re[at] += values.Re[e];
            all.Im[at] += values.Im[e];
        }

        for (int n = 0; n < turns.Rows; n++)
        {
            fft?.Forward(spectra[n].Swapped);
            spectra[n].Slice(spectra.Rows - Early, Early).CopyTo(byTime[n]);
            spectra[n].Slice(0, Delays - Early).CopyTo(byTime[n].Slice(Early, Delays - Early));
        }

        if (Shifts > 1)
        {
            Gemm<float>.Multiply(byTime, Form.Plain, turns, Form.Plain, correlations);
        }
    }

    /// <summary>
    /// Adds each point's energy along its unit-norm phase ramp, in the order of <see cref="PointOf"/>.
    /// </summary>
    public void AddEnergies(SplitSpan<float> values, Span<float> energies)
    {
        using var scratch = new Scratch<float>();
        SplitMatrix<float> correlations = scratch.Matrix(Delays, Shifts);
        Correlate(values, correlations);
        for (int j = 0; j < Shifts; j++)
        {
            Vectors.AddRealProduct(
                1.0 / bins.Length, correlations[j], correlations[j], energies.Slice(j * Delays, Delays));
        }
    }

    /// <summary>The point that aligns the columns of values best, and its energy.</summary>
    public (double Delay, double Shift, double Energy) Strongest(SplitMatrix<float> values)
    {
        using var scratch = new Scratch<float>();
        Span<float> energies = scratch.Reals(Delays * Shifts);
        energies.Clear();
        for (int j = 0; j < values.Columns; j++)
        {
            AddEnergies(values[j], energies);
        }

        int peak = TensorPrimitives.IndexOfMax<float>(energies);
        (double delay, double shift) = PointOf(peak);
        return (delay, shift, energies[peak]);
    }

    private static double[] GapsOf(double[] sorted) => [.. sorted.Skip(1).Select((x, i) => x - sorted[i]).Order()];

    private static (double Step, bool Even) LatticeOf(double[] sorted)
    {
        double[] gaps = GapsOf(sorted);
        double band = sorted[^1] - sorted[0], finest = band / (MostBinsPerSubcarrier * sorted.Length);
        double step = band / Math.Round(band / gaps[0]);
        bool even = step >= finest && sorted.All(f => Math.Abs(Math.IEEERemainder((f - sorted[0]) / step, 1)) < 0.05);
        return (even ? step : Math.Max(finest / Refinement, gaps[gaps.Length / 2] / (2 * Refinement)), even);
    }
}
