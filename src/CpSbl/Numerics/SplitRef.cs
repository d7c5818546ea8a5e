using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace CpSbl.Numerics;

/// <summary>
/// Where a split vector starts, with no length and no checks. Unlike a <see cref="SplitSpan{T}"/> it is passed in
/// registers, which matters to kernels that take some tens of nanoseconds.
/// </summary>
[method: MethodImpl(Jit.Inline)]
internal readonly ref struct SplitRef<T>(ref T re, ref T im)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public readonly ref T Re = ref re;
    public readonly ref T Im = ref im;

    /// <inheritdoc cref="SplitSpan{T}.Swapped"/>
    public SplitRef<T> Swapped
    {
        [MethodImpl(Jit.Inline)]
        get => new(ref Im, ref Re);
    }

    [MethodImpl(Jit.Inline)]
    public static implicit operator SplitRef<T>(SplitSpan<T> span) =>
        new(ref MemoryMarshal.GetReference(span.Re), ref MemoryMarshal.GetReference(span.Im));

    [MethodImpl(Jit.Inline)]
    public ComplexLanes<T> Load(nint index) => new(Lanes<T>.Load(ref Re, index), Lanes<T>.Load(ref Im, index));

    [MethodImpl(Jit.Inline)]
    public void Store(nint index, ComplexLanes<T> value)
    {
        value.Re.Store(ref Re, index);
        value.Im.Store(ref Im, index);
    }
}
