using System.Runtime.CompilerServices;

namespace CpSbl.Numerics;

/// <summary>One register of real parts and one of imaginary parts.</summary>
[method: MethodImpl(Jit.Inline)]
internal readonly struct ComplexLanes<T>(Lanes<T> re, Lanes<T> im)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public readonly Lanes<T> Re = re;
    public readonly Lanes<T> Im = im;

    [MethodImpl(Jit.Inline)]
    public static implicit operator ComplexLanes<T>(Complex value) =>
        new(T.CreateTruncating(value.Real), T.CreateTruncating(value.Imaginary));

    [MethodImpl(Jit.Inline)]
    public static ComplexLanes<T> operator +(ComplexLanes<T> a, ComplexLanes<T> b) => new(a.Re + b.Re, a.Im + b.Im);

    [MethodImpl(Jit.Inline)]
    public static ComplexLanes<T> operator -(ComplexLanes<T> a, ComplexLanes<T> b) => new(a.Re - b.Re, a.Im - b.Im);

    [MethodImpl(Jit.Inline)]
    public static ComplexLanes<T> operator *(ComplexLanes<T> a, Lanes<T> b) => new(a.Re * b, a.Im * b);

    [MethodImpl(Jit.Inline)]
    public static ComplexLanes<T> operator *(ComplexLanes<T> a, ComplexLanes<T> b) =>
        new((a.Re * b.Re).Minus(a.Im, b.Im), (a.Re * b.Im).Plus(a.Im, b.Re));

    /// <summary>Reads whole registers at <paramref name="index"/>, unchecked.</summary>
    [MethodImpl(Jit.Inline)]
    public static ComplexLanes<T> Load(ref T re, ref T im, nint index) =>
        new(Lanes<T>.Load(ref re, index), Lanes<T>.Load(ref im, index));

    /// <summary>The entry at <paramref name="index"/> in every lane, unchecked.</summary>
    [MethodImpl(Jit.Inline)]
    public static ComplexLanes<T> Broadcast(ref T re, ref T im, nint index) =>
        new(Lanes<T>.Broadcast(ref Unsafe.Add(ref re, index)), Lanes<T>.Broadcast(ref Unsafe.Add(ref im, index)));

    /// <summary>Writes whole registers at <paramref name="index"/>, unchecked.</summary>
    [MethodImpl(Jit.Inline)]
    public void Store(ref T re, ref T im, nint index)
    {
        Re.Store(ref re, index);
        Im.Store(ref im, index);
    }

    /// <summary>this + a b.</summary>
    [MethodImpl(Jit.Inline)]
    public ComplexLanes<T> Plus(ComplexLanes<T> a, ComplexLanes<T> b) =>
        new(Re.Plus(a.Re, b.Re).Minus(a.Im, b.Im), Im.Plus(a.Re, b.Im).Plus(a.Im, b.Re));

    /// <summary>this + conj(a) b.</summary>
    [MethodImpl(Jit.Inline)]
    public ComplexLanes<T> PlusConjugate(ComplexLanes<T> a, ComplexLanes<T> b) =>
        new(Re.Plus(a.Re, b.Re).Plus(a.Im, b.Im), Im.Plus(a.Re, b.Im).Minus(a.Im, b.Re));

    /// <summary>this conj(b).</summary>
    [MethodImpl(Jit.Inline)]
    public ComplexLanes<T> TimesConjugate(ComplexLanes<T> b) =>
        new((Re * b.Re).Plus(Im, b.Im), (Im * b.Re).Minus(Re, b.Im));

    [MethodImpl(Jit.Inline)]
    public Lanes<T> SquaredMagnitude() => (Re * Re).Plus(Im, Im);

    [MethodImpl(Jit.Inline)]
    public Complex Sum() => new(double.CreateTruncating(Re.Sum()), double.CreateTruncating(Im.Sum()));
}
