using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace CpSbl;

/// <summary>
/// X[k] = sum x[n] exp(-2 pi j k n / N) by Stockham's self-sorting passes, for N = 64 x a product of 2, 3, 5 and 7.
/// <see cref="ChirpZ{T}"/> serves every other length. Swapping both spans gives the unscaled inverse.
/// </summary>
internal sealed class Fft<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // Two radix-4 passes must each fill the widest register.
    private const int Granule = 4 * Aligned.Elements;

    private static readonly ConcurrentDictionary<int, Fft<T>> Plans = new();

    private readonly Pass[] passes;

    private Fft(int length)
    {
        Length = length;
        var list = new List<Pass>();
        for (int stride = 1; stride < length; stride *= list[^1].Radix)
        {
            int rest = length / stride;
            list.Add(
                new(length, stride, rest % 4 == 0 ? 4 : rest % 7 == 0 ? 7 : rest % 5 == 0 ? 5 : rest % 3 == 0 ? 3 : 2));
        }

        passes = [.. list];
    }

    public int Length { get; }

    public static Fft<T> Of(int length) => Supports(length)
        ? Plans.GetOrAdd(length, static n => new(n))
        : throw new ArgumentOutOfRangeException(nameof(length), length, "No FFT has this length.");

    public static bool Supports(int length)
    {
        int rest = length > 0 && length % Granule == 0 ? length : 11;
        foreach (int prime in (ReadOnlySpan<int>)[2, 3, 5, 7])
        {
            while (rest % prime == 0)
            {
                rest /= prime;
            }
        }

        return rest == 1;
    }

    /// <summary>
    /// The least length of the quickest kind, 2^a or 3 x 2^a, that is at least <paramref name="length"/>.
    /// </summary>
    public static int LengthFor(int length)
    {
        int power = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(length, Granule));
        return power / 4 * 3 >= length && power >= 4 * Granule ? power / 4 * 3 : power;
    }

    /// <summary>Transforms <paramref name="data"/> in place.</summary>
    public void Forward(SplitSpan<T> data)
    {
        using var scratch = new Scratch<T>();
        Forward(data, scratch.Vector(Length));
    }

    /// <summary>Transforms <paramref name="data"/> in place, overwriting <paramref name="spare"/>.</summary>
    [MethodImpl(Jit.Kernel)]
    public void Forward(SplitSpan<T> data, SplitSpan<T> spare)
    {
        SplitSpan<T> from = data.Slice(0, Length), to = spare.Slice(0, Length);
        for (int p = 0; p < passes.Length - 1; p++)
        {
            passes[p].Run(from, to);
            SplitSpan<T> written = to;
            to = from;
            from = written;
        }

        // The last pass writes where it reads, so it can always end in the caller's vector.
        passes[^1].Run(from, data);
    }

    /// <summary>
    /// y[q + s (r p + k)] = w^(p k) sum over j of x[q + s p + j N / r] exp(-2 pi j j k / r), for q &lt; s.
    /// </summary>
    private sealed class Pass
    {
        private readonly int stride;
        private readonly int part;
        private readonly SplitMatrix<T> twiddles;
        private readonly SplitMatrix<T> roots;
        private readonly T[] interleaving;

        public Pass(int length, int stride, int radix)
        {
            (this.stride, Radix, part) = (stride, radix, length / radix);

            // A register spans several p while the stride is short, and then each lane has its own twiddle.
            bool perLane = stride < Lanes<T>.Count;
            twiddles = SplitMatrix<T>.From(ComplexMatrix.Create(perLane ? part : part / stride, radix, (i, k) =>
                Phasor.OfTurns(-(double)(perLane ? i / stride : i) * k * stride / length)));
            roots = SplitMatrix<T>.From(
                ComplexMatrix.Create(radix, radix, (j, k) => Phasor.OfTurns(-(double)j * k / radix)));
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
        private static void Interleave(Lanes<T> y0, Lanes<T> y1, Lanes<T> y2, Lanes<T> y3, Lanes<T> low, Lanes<T> high,
            ref T y)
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
            for (nint i = 0, quarter = part, next = twiddles.Stride; i < quarter; i += Lanes<T>.Count)
            {
                Butterfly(x, i, quarter, out var y0, out var y1, out var y2, out var y3);
                y1 *= ComplexLanes<T>.Load(ref re, ref im, i + next);
                y2 *= ComplexLanes<T>.Load(ref re, ref im, i + (2 * next));
                y3 *= ComplexLanes<T>.Load(ref re, ref im, i + (3 * next));
                Interleave(
                    y0.Re, y1.Re, y2.Re, y3.Re, low, high, ref Unsafe.Add(ref MemoryMarshal.GetReference(y.Re), 4 * i));
                Interleave(
                    y0.Im, y1.Im, y2.Im, y3.Im, low, high, ref Unsafe.Add(ref MemoryMarshal.GetReference(y.Im), 4 * i));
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
}
