using System.Runtime.CompilerServices;

namespace CpSbl.Numerics;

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

    [MethodImpl(Jit.Inline)]
    public void Apply(SplitSpan<T> x, SplitSpan<T> y)
    {
        RequireLengths(x.Length, y.Length);
        Run(x, y, adjoint: false, accumulate: false);
    }

    /// <summary>x = A^H y, or x += A^H y.</summary>
    [MethodImpl(Jit.Inline)]
    public void ApplyAdjoint(SplitSpan<T> y, SplitSpan<T> x, bool accumulate = false)
    {
        RequireLengths(x.Length, y.Length);
        Run(y.Swapped, x.Swapped, adjoint: true, accumulate);
    }

    private static SplitMatrix<T> Column(int length, Func<int, Complex> entry) =>
        SplitMatrix<T>.Of(length, 1, (i, _) => entry(i));

    // destination = a b, or destination += a b, one entry at a time from i on.
    [MethodImpl(Jit.Inline)]
    private static void MultiplyTail(SplitRef<T> a, SplitRef<T> b, SplitRef<T> destination, nint i, nint end, bool add)
    {
        for (; i < end; i++)
        {
            T aRe = Unsafe.Add(ref a.Re, i), aIm = Unsafe.Add(ref a.Im, i);
            T bRe = Unsafe.Add(ref b.Re, i), bIm = Unsafe.Add(ref b.Im, i);
            ref T re = ref Unsafe.Add(ref destination.Re, i), im = ref Unsafe.Add(ref destination.Im, i);
            re = (aRe * bRe) - (aIm * bIm) + (add ? re : T.Zero);
            im = (aRe * bIm) + (aIm * bRe) + (add ? im : T.Zero);
        }
    }

    // destination = a b, for a destination apart from both, so that the last register may overlap the one before.
    [MethodImpl(Jit.Inline)]
    private static void Multiply(SplitRef<T> a, SplitRef<T> b, SplitRef<T> destination, nint length)
    {
        nint last = length - Lanes<T>.Count;
        if (last < 0)
        {
            MultiplyTail(a, b, destination, 0, length, add: false);
            return;
        }

        for (nint i = 0; i < last; i += Lanes<T>.Count)
        {
            destination.Store(i, a.Load(i) * b.Load(i));
        }

        destination.Store(last, a.Load(last) * b.Load(last));
    }

    [MethodImpl(Jit.Inline)]
    private void RequireLengths(int inputs, int outputs)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(inputs, inputFactors.Rows);
        ArgumentOutOfRangeException.ThrowIfNotEqual(outputs, outputFactors.Rows);
    }

    // Between swaps the adjoint is the transpose: the same steps with the factors exchanged and the kernel reversed.
    [MethodImpl(Jit.Kernel)]
    private void Run(SplitRef<T> source, SplitRef<T> destination, bool adjoint, bool accumulate)
    {
        using var scratch = new Scratch<T>();
        nint size = fft.Length, plane = size + Aligned.Elements;
        ref T memory = ref scratch.Reals(4 * (int)plane)[0];
        var work = new SplitRef<T>(ref memory, ref Unsafe.Add(ref memory, plane));
        var spare = new SplitRef<T>(ref Unsafe.Add(ref memory, 2 * plane), ref Unsafe.Add(ref memory, 3 * plane));
        ref readonly SplitMatrix<T> first = ref adjoint ? ref outputFactors : ref inputFactors;
        ref readonly SplitMatrix<T> last = ref adjoint ? ref inputFactors : ref outputFactors;
        for (nint i = first.Rows & -Lanes<T>.Count; i < size; i += Lanes<T>.Count)
        {
            work.Store(i, default);
        }

        Multiply(source, new(ref first.Re, ref first.Im), work, first.Rows);
        if (kernelSpectrum is null)
        {
            fft.Forward(work, spare);
        }
        else
        {
            Convolve(work, spare, adjoint);
        }

        var factors = new SplitRef<T>(ref last.Re, ref last.Im);
        if (!accumulate)
        {
            Multiply(work, factors, destination, last.Rows);
            return;
        }

        nint whole = last.Rows & -Lanes<T>.Count;
        for (nint i = 0; i < whole; i += Lanes<T>.Count)
        {
            destination.Store(i, destination.Load(i).Plus(work.Load(i), factors.Load(i)));
        }

        MultiplyTail(work, factors, destination, whole, last.Rows, add: true);
    }

    [MethodImpl(Jit.Kernel)]
    private void Convolve(SplitRef<T> work, SplitRef<T> spare, bool adjoint)
    {
        SplitRef<T> kernel = kernelSpectrum!.Value[0];
        fft.Forward(adjoint ? work.Swapped : work, spare);
        for (nint i = 0, size = fft.Length; i < size; i += Lanes<T>.Count)
        {
            work.Store(i, work.Load(i) * kernel.Load(i));
        }

        fft.Forward(adjoint ? work : work.Swapped, spare);
    }
}
