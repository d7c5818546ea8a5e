using System.Runtime.CompilerServices;

namespace CpSbl.Numerics;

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

    [MethodImpl(Jit.Inline)]
    public void Run(SplitRef<T> x, SplitRef<T> y)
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
    private static void Butterfly(SplitRef<T> x, nint i, nint part,
        out ComplexLanes<T> y0, out ComplexLanes<T> y1, out ComplexLanes<T> y2, out ComplexLanes<T> y3)
    {
        ComplexLanes<T> a = x.Load(i), b = x.Load(i + part);
        ComplexLanes<T> c = x.Load(i + (2 * part)), d = x.Load(i + (3 * part));
        ComplexLanes<T> evenSum = a + c, evenGap = a - c, oddSum = b + d, oddGap = b - d;
        y0 = evenSum + oddSum;
        y1 = new(evenGap.Re + oddGap.Im, evenGap.Im - oddGap.Re);
        y2 = evenSum - oddSum;
        y3 = new(evenGap.Re - oddGap.Im, evenGap.Im + oddGap.Re);
    }

    [MethodImpl(Jit.Kernel)]
    private void InterleavingRadix4(SplitRef<T> x, SplitRef<T> y)
    {
        Lanes<T> low = Lanes<T>.Load(ref interleaving[0], 0);
        Lanes<T> high = Lanes<T>.Load(ref interleaving[0], Lanes<T>.Count);
        ref T re = ref twiddles.Re, im = ref twiddles.Im;
        bool singly = stride == 1;
        for (nint i = 0, quarter = part, next = twiddles.Stride; i < quarter; i += Lanes<T>.Count)
        {
            Butterfly(x, i, quarter, out var y0, out var y1, out var y2, out var y3);
            y1 *= ComplexLanes<T>.Load(ref re, ref im, i + next);
            y2 *= ComplexLanes<T>.Load(ref re, ref im, i + (2 * next));
            y3 *= ComplexLanes<T>.Load(ref re, ref im, i + (3 * next));
            Shuffles<T>.Interleave(y0.Re, y1.Re, y2.Re, y3.Re, low, high, singly, ref Unsafe.Add(ref y.Re, 4 * i));
            Shuffles<T>.Interleave(y0.Im, y1.Im, y2.Im, y3.Im, low, high, singly, ref Unsafe.Add(ref y.Im, 4 * i));
        }
    }

    [MethodImpl(Jit.Kernel)]
    private void Radix4(SplitRef<T> x, SplitRef<T> y)
    {
        nint s = stride, quarter = part;
        ref T re = ref twiddles.Re, im = ref twiddles.Im;
        for (nint p = 0, groups = twiddles.Rows, next = twiddles.Stride; p < groups; p++)
        {
            var w1 = ComplexLanes<T>.Broadcast(ref re, ref im, p + next);
            var w2 = ComplexLanes<T>.Broadcast(ref re, ref im, p + (2 * next));
            var w3 = ComplexLanes<T>.Broadcast(ref re, ref im, p + (3 * next));
            for (nint i = s * p, end = i + s, to = 4 * i; i < end; i += Lanes<T>.Count, to += Lanes<T>.Count)
            {
                Butterfly(x, i, quarter, out var y0, out var y1, out var y2, out var y3);
                y.Store(to, y0);
                y.Store(to + s, y1 * w1);
                y.Store(to + (2 * s), y2 * w2);
                y.Store(to + (3 * s), y3 * w3);
            }
        }
    }

    [MethodImpl(Jit.Kernel)]
    private void LastRadix2(SplitRef<T> x, SplitRef<T> y)
    {
        for (nint i = 0, half = part; i < half; i += Lanes<T>.Count)
        {
            ComplexLanes<T> a = x.Load(i), b = x.Load(i + half);
            y.Store(i, a + b);
            y.Store(i + half, a - b);
        }
    }

    // Inputs j and r - j meet the same cosine and opposite sines, which halves the products twice over.
    [MethodImpl(Jit.Kernel)]
    private void OddRadix(SplitRef<T> x, SplitRef<T> y)
    {
        nint s = stride;
        int radix = Radix;
        for (int p = 0; p < twiddles.Rows; p++)
        {
            for (nint i = s * p, end = i + s, to = radix * i; i < end; i += Lanes<T>.Count, to += Lanes<T>.Count)
            {
                ComplexLanes<T> first = x.Load(i);
                Fold(x, i, 1, out var sum1, out var gap1);
                Fold(x, i, 2, out var sum2, out var gap2);
                Fold(x, i, 3, out var sum3, out var gap3);
                y.Store(to, first + sum1 + sum2 + sum3);
                for (int k = 1; 2 * k < radix; k++)
                {
                    ComplexLanes<T> w1 = roots.Broadcast(1, k), w2 = roots.Broadcast(2, k);
                    ComplexLanes<T> w3 = roots.Broadcast(3 % radix, k);
                    ComplexLanes<T> even = first + (sum1 * w1.Re) + (sum2 * w2.Re) + (sum3 * w3.Re);
                    ComplexLanes<T> odd = (gap1 * w1.Im) + (gap2 * w2.Im) + (gap3 * w3.Im);
                    y.Store(to + (k * s),
                        new ComplexLanes<T>(even.Re - odd.Im, even.Im + odd.Re) * twiddles.Broadcast(p, k));
                    y.Store(to + ((radix - k) * s),
                        new ComplexLanes<T>(even.Re + odd.Im, even.Im - odd.Re) * twiddles.Broadcast(p, radix - k));
                }
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private void Fold(SplitRef<T> x, nint i, int j, out ComplexLanes<T> sum, out ComplexLanes<T> gap)
    {
        sum = gap = default;
        if (2 * j < Radix)
        {
            ComplexLanes<T> a = x.Load(i + (j * part)), b = x.Load(i + ((Radix - j) * part));
            sum = a + b;
            gap = a - b;
        }
    }
}
