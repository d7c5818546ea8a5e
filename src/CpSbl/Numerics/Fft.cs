using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace CpSbl.Numerics;

/// <summary>
/// X[k] = sum x[n] exp(-2 pi j k n / N) by Stockham's self-sorting passes, for N = 64 x a product of 2, 3, 5 and 7.
/// <see cref="ChirpZ{T}"/> serves every other length. Swapping both spans gives the unscaled inverse.
/// </summary>
internal sealed class Fft<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // Two radix-4 passes must each fill the widest register.
    private const int Granule = 4 * Aligned.Elements;

    // In order of preference: only the last pass can be of radix 2.
    private static readonly int[] Radices = [4, 7, 5, 3, 2];
    private static readonly ConcurrentDictionary<int, Fft<T>> Plans = new();

    private readonly FftPass<T>[] passes;

    private Fft(int length)
    {
        Length = length;
        var list = new List<FftPass<T>>();
        for (int stride = 1; stride < length; stride *= list[^1].Radix)
        {
            list.Add(new(length, stride, Array.Find(Radices, radix => length / stride % radix == 0)));
        }

        passes = [.. list];
    }

    public int Length { get; }

    public static Fft<T> Of(int length) => Supports(length)
        ? Plans.GetOrAdd(length, static n => new(n))
        : throw new ArgumentOutOfRangeException(nameof(length), length, "No FFT has this length.");

    public static bool Supports(int length)
    {
        if (length <= 0 || length % Granule != 0)
        {
            return false;
        }

        foreach (int radix in Radices)
        {
            while (length % radix == 0)
            {
                length /= radix;
            }
        }

        return length == 1;
    }

    /// <summary>The least length of the quickest kind, 2^a or 3 x 2^a, from <paramref name="length"/> up.</summary>
    public static int LengthFor(int length)
    {
        int power = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(length, Granule));
        return power / 4 * 3 >= length && power >= 4 * Granule ? power / 4 * 3 : power;
    }

    /// <summary>Transforms <paramref name="data"/> in place.</summary>
    public void Forward(SplitSpan<T> data)
    {
        using var scratch = new Scratch<T>();
        Forward(data.Slice(0, Length), scratch.Vector(Length));
    }

    /// <summary>Transforms <paramref name="data"/> in place, unchecked, overwriting <paramref name="spare"/>.</summary>
    [MethodImpl(Jit.Kernel)]
    public void Forward(SplitRef<T> data, SplitRef<T> spare)
    {
        SplitRef<T> from = data, to = spare;
        for (int p = 0; p < passes.Length - 1; p++)
        {
            passes[p].Run(from, to);
            SplitRef<T> written = to;
            to = from;
            from = written;
        }

        // The last pass writes where it reads, so it can always end in the caller's vector.
        passes[^1].Run(from, data);
    }
}
