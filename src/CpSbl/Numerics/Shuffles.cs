using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace CpSbl.Numerics;

/// <summary>Moves data across the lanes of registers, at any width.</summary>
[SkipLocalsInit]
internal static class Shuffles<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private static readonly T[] Zip = Interleaving(1);

    /// <summary>Two permutes' words, which together interleave two registers in blocks of this many lanes.</summary>
    public static T[] Interleaving(int blockLanes)
    {
        var registers = new T[2 * Lanes<T>.Count];
        Span<int> words = MemoryMarshal.Cast<T, int>(registers.AsSpan());
        int block = blockLanes * Unsafe.SizeOf<T>() / sizeof(int);
        for (int i = 0; i < words.Length; i++)
        {
            words[i] = (i / block / 2 * block) + (i % block) + (i / block % 2 * (words.Length / 2));
        }

        return registers;
    }

    /// <summary>
    /// Writes four registers interleaved, <paramref name="singly"/> or in blocks of four lanes, for which
    /// <paramref name="low"/> and <paramref name="high"/> hold the <see cref="Interleaving"/>.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public static void Interleave(
        Lanes<T> y0, Lanes<T> y1, Lanes<T> y2, Lanes<T> y3, Lanes<T> low, Lanes<T> high, bool singly, ref T y)
    {
        if (Avx.IsSupported && !Vector512.IsHardwareAccelerated && Vector<T>.Count == Vector256<T>.Count)
        {
            InterleaveByHalves(y0.As256(), y1.As256(), y2.As256(), y3.As256(), singly, ref Unsafe.As<T, double>(ref y));
            return;
        }

        Lanes<T> evenLow = Lanes<T>.Permute(y0, y2, low), evenHigh = Lanes<T>.Permute(y0, y2, high);
        Lanes<T> oddLow = Lanes<T>.Permute(y1, y3, low), oddHigh = Lanes<T>.Permute(y1, y3, high);
        Lanes<T>.Permute(evenLow, oddLow, low).Store(ref y, 0);
        Lanes<T>.Permute(evenLow, oddLow, high).Store(ref y, Lanes<T>.Count);
        Lanes<T>.Permute(evenHigh, oddHigh, low).Store(ref y, 2 * Lanes<T>.Count);
        Lanes<T>.Permute(evenHigh, oddHigh, high).Store(ref y, 3 * Lanes<T>.Count);
    }

    /// <summary>Writes a square of registers, transposed and scaled. It takes log2(lanes) perfect shuffles.</summary>
    [MethodImpl(Jit.Kernel)]
    public static void Transpose(ref T source, nint sourceStride, T factor, ref T destination, nint destinationStride)
    {
        int lanes = Lanes<T>.Count;
        Span<T> squares = stackalloc T[2 * Aligned.Elements * Aligned.Elements];
        Lanes<T> low = Lanes<T>.Load(ref Zip[0], 0), high = Lanes<T>.Load(ref Zip[0], lanes);
        scoped ref T from = ref source;
        for (int done = 2, turn = 0; done <= lanes; done *= 2, turn ^= 1)
        {
            ref T to = ref done == lanes ? ref destination : ref squares[turn * lanes * lanes];
            nint stride = done == lanes ? destinationStride : lanes;
            Lanes<T> scale = done == lanes ? factor : T.One;
            for (int i = 0; i < lanes / 2; i++)
            {
                Lanes<T> a = Lanes<T>.Load(ref from, i * sourceStride);
                Lanes<T> b = Lanes<T>.Load(ref from, (i + (lanes / 2)) * sourceStride);
                (Lanes<T>.Permute(a, b, low) * scale).Store(ref to, 2 * i * stride);
                (Lanes<T>.Permute(a, b, high) * scale).Store(ref to, ((2 * i) + 1) * stride);
            }

            from = ref to;
            sourceStride = stride;
        }
    }

    // AVX2 has no permute of two registers, but quick shuffles within their halves, and of whole halves.
    [MethodImpl(Jit.Inline)]
    private static void InterleaveByHalves(
        Vector256<double> a, Vector256<double> b, Vector256<double> c, Vector256<double> d, bool singly, ref double y)
    {
        if (singly && typeof(T) == typeof(float))
        {
            Vector256<float> first = a.AsSingle(), second = b.AsSingle(), third = c.AsSingle(), fourth = d.AsSingle();
            Vector256<double> lowFront = Avx.UnpackLow(first, second).AsDouble();
            Vector256<double> highFront = Avx.UnpackHigh(first, second).AsDouble();
            Vector256<double> lowBack = Avx.UnpackLow(third, fourth).AsDouble();
            Vector256<double> highBack = Avx.UnpackHigh(third, fourth).AsDouble();
            (a, b) = (Avx.UnpackLow(lowFront, lowBack), Avx.UnpackHigh(lowFront, lowBack));
            (c, d) = (Avx.UnpackLow(highFront, highBack), Avx.UnpackHigh(highFront, highBack));
        }
        else if (singly)
        {
            (a, b, c, d) = (Avx.UnpackLow(a, b), Avx.UnpackLow(c, d), Avx.UnpackHigh(a, b), Avx.UnpackHigh(c, d));
        }

        Avx.Permute2x128(a, b, 0x20).StoreUnsafe(ref y, 0);
        Avx.Permute2x128(c, d, 0x20).StoreUnsafe(ref y, 4);
        Avx.Permute2x128(a, b, 0x31).StoreUnsafe(ref y, 8);
        Avx.Permute2x128(c, d, 0x31).StoreUnsafe(ref y, 12);
    }
}
