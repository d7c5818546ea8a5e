using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace CpSbl.Numerics;

/// <summary>A complex vector stored as one span of real parts and one of imaginary parts, as SIMD likes it.</summary>
[method: MethodImpl(Jit.Inline)]
internal readonly ref struct SplitSpan<T>(Span<T> re, Span<T> im)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public readonly Span<T> Re = re;
    public readonly Span<T> Im = im;

    public int Length
    {
        [MethodImpl(Jit.Inline)]
        get => Re.Length;
    }

    /// <summary>The same memory read as j conj(x). Between two swaps, a transform acts as its conjugate.</summary>
    public SplitSpan<T> Swapped
    {
        [MethodImpl(Jit.Inline)]
        get => new(Im, Re);
    }

    public Complex this[int index]
    {
        [MethodImpl(Jit.Inline)]
        get => new(double.CreateTruncating(Re[index]), double.CreateTruncating(Im[index]));

        [MethodImpl(Jit.Inline)]
        set => (Re[index], Im[index]) = (T.CreateTruncating(value.Real), T.CreateTruncating(value.Imaginary));
    }

    [MethodImpl(Jit.Inline)]
    public SplitSpan<T> Slice(int start, int length) => new(Re.Slice(start, length), Im.Slice(start, length));

    /// <summary>One entry in every lane.</summary>
    [MethodImpl(Jit.Inline)]
    public ComplexLanes<T> Broadcast(int index) => ComplexLanes<T>.Broadcast(ref Re[index], ref Im[index], 0);

    /// <summary>Reads a register at <paramref name="index"/>; lanes past the end are zero.</summary>
    [MethodImpl(Jit.Inline)]
    public ComplexLanes<T> Load(int index) => new(Lanes<T>.Load(Re, index), Lanes<T>.Load(Im, index));

    /// <summary>Writes the lanes that fit at <paramref name="index"/>.</summary>
    [MethodImpl(Jit.Inline)]
    public void Store(int index, ComplexLanes<T> value)
    {
        value.Re.Store(Re, index);
        value.Im.Store(Im, index);
    }

    /// <summary>Reads a register that the caller knows to lie inside the vector or its matrix's padding.</summary>
    [MethodImpl(Jit.Inline)]
    public ComplexLanes<T> LoadWhole(nint index) =>
        ComplexLanes<T>.Load(ref MemoryMarshal.GetReference(Re), ref MemoryMarshal.GetReference(Im), index);

    /// <summary>Writes a register that the caller knows to lie inside the vector or its matrix's padding.</summary>
    [MethodImpl(Jit.Inline)]
    public void StoreWhole(nint index, ComplexLanes<T> value) =>
        value.Store(ref MemoryMarshal.GetReference(Re), ref MemoryMarshal.GetReference(Im), index);

    public void Clear()
    {
        Re.Clear();
        Im.Clear();
    }

    public void CopyTo(SplitSpan<T> destination)
    {
        Re.CopyTo(destination.Re);
        Im.CopyTo(destination.Im);
    }

    [MethodImpl(Jit.Kernel)]
    public void CopyTo(Span<Complex> destination)
    {
        for (int i = 0; i < Length; i++)
        {
            destination[i] = this[i];
        }
    }

    [MethodImpl(Jit.Kernel)]
    public void CopyFrom(ReadOnlySpan<Complex> source)
    {
        for (int i = 0; i < Length; i++)
        {
            this[i] = source[i];
        }
    }
}
