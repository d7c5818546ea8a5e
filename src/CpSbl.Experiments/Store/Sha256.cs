using System.Buffers.Binary;

namespace CpSbl.Experiments;

/// <summary>
/// SHA-256 (FIPS 180-4), which names a sweep's experiment and files. On Linux .NET's own calls OpenSSL, and aborts the
/// process on a machine that has none. Nothing secret depends on this one.
/// </summary>
internal static class Sha256
{
    private const int BlockBytes = 64;

    private static readonly int[] Primes =
        [.. Enumerable.Range(2, 310).Where(n => Enumerable.Range(2, n - 2).All(divisor => n % divisor != 0))];

    private static readonly uint[] RoundConstants = [.. Primes.Select(prime => Fraction(Math.Cbrt(prime)))];

    /// <summary>The hash of the rest of a stream, in lower-case hexadecimal.</summary>
    public static string Of(Stream stream)
    {
        uint[] state = [.. Primes[..8].Select(prime => Fraction(Math.Sqrt(prime)))];
        byte[] buffer = new byte[1024 * BlockBytes];
        long length = 0;
        int read;
        while ((read = stream.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false)) == buffer.Length)
        {
            Absorb(buffer, state);
            length += read;
        }

        // The end is a one bit, zeros, and the length in bits.
        byte[] last = new byte[(read + sizeof(long) + BlockBytes) / BlockBytes * BlockBytes];
        buffer.AsSpan(0, read).CopyTo(last);
        last[read] = 0x80;
        BinaryPrimitives.WriteInt64BigEndian(last.AsSpan(^sizeof(long)..), 8 * (length + read));
        Absorb(last, state);
        return string.Concat(state.Select(word => $"{word:x8}"));
    }

    private static uint Fraction(double root) => (uint)Math.ScaleB(root % 1, 32);

    private static void Absorb(ReadOnlySpan<byte> blocks, uint[] state)
    {
        Span<uint> w = stackalloc uint[RoundConstants.Length];
        for (; !blocks.IsEmpty; blocks = blocks[BlockBytes..])
        {
            (uint a, uint b, uint c, uint d) = (state[0], state[1], state[2], state[3]);
            (uint e, uint f, uint g, uint h) = (state[4], state[5], state[6], state[7]);
            for (int t = 0; t < w.Length; t++)
            {
                w[t] = t < 16
                    ? BinaryPrimitives.ReadUInt32BigEndian(blocks[(4 * t)..])
                    : (Mix(w[t - 2], 17, 19) ^ (w[t - 2] >> 10)) + w[t - 7]
                        + (Mix(w[t - 15], 7, 18) ^ (w[t - 15] >> 3)) + w[t - 16];
                uint first = h + (Mix(e, 6, 11) ^ uint.RotateRight(e, 25)) + ((e & f) ^ (~e & g))
                    + RoundConstants[t] + w[t];
                uint second = (Mix(a, 2, 13) ^ uint.RotateRight(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
                (a, b, c, d, e, f, g, h) = (first + second, a, b, c, d + first, e, f, g);
            }

            ReadOnlySpan<uint> sums = [a, b, c, d, e, f, g, h];
            for (int i = 0; i < state.Length; i++)
            {
                state[i] += sums[i];
            }
        }
    }

    private static uint Mix(uint word, int one, int other) =>
        uint.RotateRight(word, one) ^ uint.RotateRight(word, other);
}
