using System.Runtime.CompilerServices;

namespace CpSbl.Numerics;

/// <summary>SplitMix64: the same stream on every platform and release, and cheap to fork for parallel work.</summary>
internal sealed class SeededRandom(long seed)
{
    private const ulong GoldenGamma = 0x9E3779B97F4A7C15;

    private ulong state = Mix((ulong)seed);

    /// <summary>An independent stream, fixed by the seed and <paramref name="key"/>, whatever was drawn.</summary>
    public SeededRandom Fork(long key) => new(SeedFor(seed, key));

    /// <summary>The seed of the stream that <see cref="Fork"/> gives.</summary>
    public static long SeedFor(long seed, long key) => (long)Mix(Mix((ulong)seed + GoldenGamma) + Mix(~(ulong)key));

    public ulong NextBits() => Mix(state += GoldenGamma);

    /// <summary>Uniform on 0 .. count - 1.</summary>
    public int Next(int count) => (int)Math.BigMul(NextBits(), (ulong)count, out _);

    /// <summary>Uniform on [low, high).</summary>
    public double Uniform(double low = 0, double high = 1) => low + ((high - low) * (NextBits() >> 11) / (1L << 53));

    /// <summary>Circular Gaussian of unit variance.</summary>
    public Complex ComplexNormal() => Math.Sqrt(-Math.Log(1 - Uniform())) * Phasor.OfTurns(Uniform());

    public ComplexMatrix ComplexNormal(int rows, int columns) =>
        ComplexMatrix.Create(rows, columns, (_, _) => ComplexNormal());

    public double Normal() => Math.Sqrt(2) * ComplexNormal().Real;

    /// <summary>Fills the span with 1 and -1, equally likely.</summary>
    [MethodImpl(Jit.Kernel)]
    public void Signs<T>(Span<T> destination)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        ReadOnlySpan<T> ofBytes = SignTable<T>.OfBytes;
        for (int first = 0; first < destination.Length; first += 64)
        {
            ulong bits = NextBits();
            Span<T> rest = destination.Slice(first, Math.Min(64, destination.Length - first));
            for (; rest.Length >= 8; rest = rest[8..], bits >>= 8)
            {
                ofBytes.Slice(8 * (byte)bits, 8).CopyTo(rest);
            }

            for (int i = 0; i < rest.Length; i++)
            {
                rest[i] = ofBytes[(8 * (byte)bits) + i];
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }

    private static class SignTable<T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        /// <summary>Eight signs for each byte, from its lowest bit up.</summary>
        public static readonly T[] OfBytes =
            [.. Enumerable.Range(0, 256 * 8).Select(i => ((i / 8 >> (i % 8)) & 1) == 0 ? T.One : -T.One)];
    }
}
