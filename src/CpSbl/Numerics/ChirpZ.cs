using System.Runtime.CompilerServices;

namespace CpSbl;

/// <summary>
/// y[i] = after(i) sum over m of before(m) x[m] exp(-2 pi j step m i), for any lengths and any step: one FFT when
/// 1 / step is an FFT length, and otherwise Bluestein's convolution. Safe to share between threads.
/// </summary>
internal sealed class ChirpZ<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Fft<T> fft;
    private readonly SplitMatrix<T> inputFactors;
    private readonly SplitMatrix<T> outputFactors;
    private readonly SplitMatrix<T>? kernelSpectrum;

    public ChirpZ(
        int inputs, int outputs, double step, Func<int, Complex>? before = null, Func<int, Complex>? after = null)
    {
        double period = Math.Round(1 / step);
        bool direct = period >= Math.Max(inputs, outputs) && period <= 3.0 * (inputs + outputs) + 64
            && Math.Abs((step * period) - 1) < 1e-12 && Fft<T>.Supports((int)period);
        fft = Fft<T>.Of(direct ? (int)period : Fft<T>.LengthFor(inputs + outputs - 1));

        // m i = (m² + i² - (i - m)²) / 2 turns the sum into a convolution between two chirps.
        Complex Chirp(int n) => direct ? 1 : Phasor.OfTurns(-step * n * n / 2);
        inputFactors = Column(inputs, m => Chirp(m) * (before?.Invoke(m) ?? 1));
        outputFactors = Column(outputs, i => Chirp(i) * (after?.Invoke(i) ?? 1));
        if (!direct)
        {
            int size = fft.Length;
            kernelSpectrum = Column(size, n => Complex.Conjugate(Chirp(n < outputs ? n : n - size)) / size);
            fft.Forward(kernelSpectrum.Value[0]);
        }
    }

    /// <summary>The unitary DFT of any length.</summary>
    public static ChirpZ<T> UnitaryDft(int length) => new(length, length, 1.0 / length, _ => 1 / Math.Sqrt(length));

    public void Apply(SplitSpan<T> x, SplitSpan<T> y) => Run(x, y, adjoint: false, accumulate: false);

    /// <summary>x = A^H y, or x += A^H y.</summary>
    public void ApplyAdjoint(SplitSpan<T> y, SplitSpan<T> x, bool accumulate = false) =>
        Run(y.Swapped, x.Swapped, adjoint: true, accumulate);

    private static SplitMatrix<T> Column(int length, Func<int, Complex> entry) =>
        SplitMatrix<T>.Of(length, 1, (i, _) => entry(i));

    // Between swaps the adjoint is the transpose: the same steps with the factors exchanged and the kernel reversed.
    [MethodImpl(Jit.Kernel)]
    private void Run(SplitSpan<T> source, SplitSpan<T> destination, bool adjoint, bool accumulate)
    {
        using var scratch = new Scratch<T>();
        SplitSpan<T> work = scratch.Vector(fft.Length), spare = scratch.Vector(fft.Length);
        SplitSpan<T> first = adjoint ? outputFactors[0] : inputFactors[0];
        SplitSpan<T> last = adjoint ? inputFactors[0] : outputFactors[0];
        Vectors.Multiply(source, first, work.Slice(0, first.Length));
        work.Slice(first.Length, fft.Length - first.Length).Clear();
        if (kernelSpectrum is { } kernel)
        {
            fft.Forward(adjoint ? work.Swapped : work, spare);
            Vectors.Multiply(work, kernel[0], work);
            fft.Forward(adjoint ? work : work.Swapped, spare);
        }
        else
        {
            fft.Forward(work, spare);
        }

        if (accumulate)
        {
            Vectors.AddProduct(work.Slice(0, last.Length), last, destination);
        }
        else
        {
            Vectors.Multiply(work.Slice(0, last.Length), last, destination);
        }
    }
}
