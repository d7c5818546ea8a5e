using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace CpSbl;

/// <summary>Moves data across the lanes of registers, at any width, with nothing but two-register permutes.</summary>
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
}
