using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace CpSbl.Numerics;

/// <summary>Memory that starts on a cache line, so that no register straddles two.</summary>
internal static class Aligned
{
    /// <summary>A count of elements that fills whole registers at every width and precision.</summary>
    public const int Elements = 16;

    private const int LineBytes = 64;

    [MethodImpl(Jit.Inline)]
    public static int RoundUp(int count) => (count + Elements - 1) & -Elements;

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static ArraySegment<T> Allocate<T>(int count, bool zeroed = true)
        where T : unmanaged
    {
        int length = checked(count + Elements);
        T[] array = zeroed
            ? GC.AllocateArray<T>(length, pinned: true)
            : GC.AllocateUninitializedArray<T>(length, pinned: true);
        nint bytesToLine = -Marshal.UnsafeAddrOfPinnedArrayElement(array, 0) & (LineBytes - 1);
        return new(array, (int)bytesToLine / Unsafe.SizeOf<T>(), count);
    }
}
