using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace CpSbl;

/// <summary>
/// One pass of <see cref="Fft{T}"/>, of radix r and stride s. With w = exp(-2 pi j s / N), for each q &lt; s:
/// y[q + s (r p + k)] = w^(p k) sum over i of x[q + s p + i N / r] exp(-2 pi j i k / r).
/// </summary>
internal sealed class FftPass<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly int stride;
    private readonly int part;
    private readonly SplitMatrix<T> twiddles;
    private readonly SplitMatrix<T> roots;
    private readonly T[] interleaving;

    public FftPass(int length, int stride, int radix)
    {
        (this.stride, Radix, part) = (stride, radix, length / radix);

        // A register spans several p while the stride is short, and then each lane has its own twiddle.
        bool perLane = stride < Lanes<T>.Count;
        Complex Twiddle(int i, int k) => Phasor.OfTurns(-(double)(perLane ? i / stride : i) * k * stride / length);
        twiddles = SplitMatrix<T>.Of(perLane ? part : part / stride, radix, Twiddle);
        roots = SplitMatrix<T>.Of(radix, radix, (j, k) => Phasor.OfTurns(-(double)j * k / radix));
        interleaving = Shuffles<T>.Interleaving(stride);
    }

    public int Radix { get; }

    public void Run(SplitSpan<T> x, SplitSpan<T> y)
    {
        if (stride < Lanes<T>.Count)
        {
            InterleavingRadix4(x, y);
        }
        else if (Radix == 4)
        {
            Radix4(x, y);
        }
        else if (Radix == 2)
        {
            LastRadix2(x, y);
        }
        else
        {
            OddRadix(x, y);
        }
    }

    [MethodImpl(Jit.Inline)]
    private static void Butterfly(SplitSpan<T> x, nint i, nint part,
        out ComplexLanes<T> y0, out ComplexLanes<T> y1, out ComplexLanes<T> y2, out ComplexLanes<T> y3)
    {
        ComplexLanes<T> a = x.LoadWhole(i), b = x.LoadWhole(i + part);
        ComplexLanes<T> c = x.LoadWhole(i + (2 * part)), d = x.LoadWhole(i + (3 * part));
        ComplexLanes<T> evenSum = a + c, evenGap = a - c, oddSum = b + d, oddGap = b - d;
        y0 = evenSum + oddSum;
        y1 = new(evenGap.Re + oddGap.Im, evenGap.Im - oddGap.Re);
        y2 = evenSum - oddSum;
        y3 = new(evenGap.Re - oddGap.Im, evenGap.Im + oddGap.Re);
    }

    [MethodImpl(Jit.Inline)]
    private static void Interleave(
        Lanes<T> y0, Lanes<T> y1, Lanes<T> y2, Lanes<T> y3, Lanes<T> low, Lanes<T> high, ref T y)
    {
        Lanes<T> evenLow = Lanes<T>.Permute(y0, y2, low), evenHigh = Lanes<T>.Permute(y0, y2, high);
        Lanes<T> oddLow = Lanes<T>.Permute(y1, y3, low), oddHigh = Lanes<T>.Permute(y1, y3, high);
        Lanes<T>.Permute(evenLow, oddLow, low).Store(ref y, 0);
        Lanes<T>.Permute(evenLow, oddLow, high).Store(ref y, Lanes<T>.Count);
        Lanes<T>.Permute(evenHigh, oddHigh, low).Store(ref y, 2 * Lanes<T>.Count);
        Lanes<T>.Permute(evenHigh, oddHigh, high).Store(ref y, 3 * Lanes<T>.Count);
    }

    [MethodImpl(Jit.Kernel)]
    private void InterleavingRadix4(SplitSpan<T> x, SplitSpan<T> y)
    {
        Lanes<T> low = Lanes<T>.Load(ref interleaving[0], 0);
        Lanes<T> high = Lanes<T>.Load(ref interleaving[0], Lanes<T>.Count);
        ref T re = ref twiddles.Re, im = ref twiddles.Im;
        ref T toRe = ref MemoryMarshal.GetReference(y.Re), toIm = ref MemoryMarshal.GetReference(y.Im);
        for (nint i = 0, quarter = part, next = twiddles.Stride; i < quarter; i += Lanes<T>.Count)
        {
            Butterfly(x, i, quarter, out var y0, out var y1, out var y2, out var y3);
            y1 *= ComplexLanes<T>.Load(ref re, ref im, i + next);
            y2 *= ComplexLanes<T>.Load(ref re, ref im, i + (2 * next));
            y3 *= ComplexLanes<T>.Load(ref re, ref im, i + (3 * next));
            Interleave(y0.Re, y1.Re, y2.Re, y3.Re, low, high, ref Unsafe.Add(ref toRe, 4 * i));
            Interleave(y0.Im, y1.Im, y2.Im, y3.Im, low, high, ref Unsafe.Add(ref toIm, 4 * i));
        }
    }

    [MethodImpl(Jit.Kernel)]
    private void Radix4(SplitSpan<T> x, SplitSpan<T> y)
    {
        nint s = stride, quarter = part;
        for (int p = 0; p < twiddles.Rows; p++)
        {
            ComplexLanes<T> w1 = twiddles.Broadcast(p, 1), w2 = twiddles.Broadcast(p, 2);
            ComplexLanes<T> w3 = twiddles.Broadcast(p, 3);
            for (nint i = s * p, end = i + s, to = 4 * i; i < end; i += Lanes<T>.Count, to += Lanes<T>.Count)
            {
                Butterfly(x, i, quarter, out var y0, out var y1, out var y2, out var y3);
                y.StoreWhole(to, y0);
                y.StoreWhole(to + s, y1 * w1);
                y.StoreWhole(to + (2 * s), y2 * w2);
                y.StoreWhole(to + (3 * s), y3 * w3);
            }
        }
    }

    [MethodImpl(Jit.Kernel)]
    private void LastRadix2(SplitSpan<T> x, SplitSpan<T> y)
    {
        for (nint i = 0, half = part; i < half; i += Lanes<T>.Count)
        {
            ComplexLanes<T> a = x.LoadWhole(i), b = x.LoadWhole(i + half);
            y.StoreWhole(i, a + b);
            y.StoreWhole(i + half, a - b);
        }
    }

    // Inputs j and r - j meet the same cosine and opposite sines, which halves the products twice over.
    [MethodImpl(Jit.Kernel)]
    private void OddRadix(SplitSpan<T> x, SplitSpan<T> y)
    {
        nint s = stride;
        int radix = Radix;
        for (int p = 0; p < twiddles.Rows; p++)
        {
            for (nint i = s * p, end = i + s, to = radix * i; i < end; i += Lanes<T>.Count, to += Lanes<T>.Count)
            {
                ComplexLanes<T> first = x.LoadWhole(i);
                Fold(x, i, 1, out var sum1, out var gap1);
                Fold(x, i, 2, out var sum2, out var gap2);
                Fold(x, i, 3, out var sum3, out var gap3);
                y.StoreWhole(to, first + sum1 + sum2 + sum3);
                for (int k = 1; 2 * k < radix; k++)
                {
                    ComplexLanes<T> w1 = roots.Broadcast(1, k), w2 = roots.Broadcast(2, k);
                    ComplexLanes<T> w3 = roots.Broadcast(3 % radix, k);
                    ComplexLanes<T> even = first + (sum1 * w1.Re) + (sum2 * w2.Re) + (sum3 * w3.Re);
                    ComplexLanes<T> odd = (gap1 * w1.Im) + (gap2 * w2.Im) + (gap3 * w3.Im);
                    y.StoreWhole(to + (k * s),
                        new ComplexLanes<T>(even.Re - odd.Im, even.Im + odd.Re) * twiddles.Broadcast(p, k));
                    y.StoreWhole(to + ((radix - k) * s),
                        new ComplexLanes<T>(even.Re + odd.Im, even.Im - odd.Re) * twiddles.Broadcast(p, radix - k));
                }
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private void Fold(SplitSpan<T> x, nint i, int j, out ComplexLanes<T> sum, out ComplexLanes<T> gap)
    {
        sum = gap = default;
        if (2 * j < Radix)
        {
            ComplexLanes<T> a = x.LoadWhole(i + (j * part)), b = x.LoadWhole(i + ((Radix - j) * part));
            sum = a + b;
            gap = a - b;
        }
    }
}
