using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace CpSbl.Numerics;

/// <summary>
/// One SIMD register of reals: 512 bits where the processor has them, else <see cref="Vector{T}"/> (AVX2, NEON or
/// software). The compiler drops the unused field and branch, so each kernel is written once for every width.
/// </summary>
internal readonly struct Lanes<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    [ThreadStatic]
    private static T[]? padding;

    private readonly Vector512<T> wide;
    private readonly Vector<T> narrow;

    [MethodImpl(Jit.Inline)]
    private Lanes(Vector512<T> value) => wide = value;

    [MethodImpl(Jit.Inline)]
    private Lanes(Vector<T> value) => narrow = value;

    public static int Count
    {
        [MethodImpl(Jit.Inline)]
        get => Vector512.IsHardwareAccelerated ? Vector512<T>.Count : Vector<T>.Count;
    }

    /// <summary>How many such registers the processor has.</summary>
    public static int Registers
    {
        [MethodImpl(Jit.Inline)]
        get => Vector512.IsHardwareAccelerated || AdvSimd.Arm64.IsSupported ? 32 : 16;
    }

    [MethodImpl(Jit.Inline)]
    public static implicit operator Lanes<T>(T value) =>
        Vector512.IsHardwareAccelerated ? new(Vector512.Create(value)) : new(Vector.Create(value));

    [MethodImpl(Jit.Inline)]
    public static Lanes<T> operator +(Lanes<T> a, Lanes<T> b) =>
        Vector512.IsHardwareAccelerated ? new(a.wide + b.wide) : new(a.narrow + b.narrow);

    [MethodImpl(Jit.Inline)]
    public static Lanes<T> operator -(Lanes<T> a, Lanes<T> b) =>
        Vector512.IsHardwareAccelerated ? new(a.wide - b.wide) : new(a.narrow - b.narrow);

    [MethodImpl(Jit.Inline)]
    public static Lanes<T> operator -(Lanes<T> a) => Vector512.IsHardwareAccelerated ? new(-a.wide) : new(-a.narrow);

    [MethodImpl(Jit.Inline)]
    public static Lanes<T> operator *(Lanes<T> a, Lanes<T> b) =>
        Vector512.IsHardwareAccelerated ? new(a.wide * b.wide) : new(a.narrow * b.narrow);

    [MethodImpl(Jit.Inline)]
    public static Lanes<T> operator /(Lanes<T> a, Lanes<T> b) =>
        Vector512.IsHardwareAccelerated ? new(a.wide / b.wide) : new(a.narrow / b.narrow);

    /// <summary>One value in every lane, straight from memory.</summary>
    [MethodImpl(Jit.Inline)]
    public static Lanes<T> Broadcast(ref T source) =>
        Vector512.IsHardwareAccelerated ? new(Vector512.Create(source)) : new(Vector.Create(source));

    /// <summary>Reads a whole register at <paramref name="index"/>, unchecked.</summary>
    [MethodImpl(Jit.Inline)]
    public static Lanes<T> Load(ref T source, nint index) => Vector512.IsHardwareAccelerated
        ? new(Vector512.LoadUnsafe(ref source, (nuint)index))
        : new(Vector.LoadUnsafe(ref source, (nuint)index));

    /// <summary>Reads a register at <paramref name="index"/>; lanes past the span's end are zero.</summary>
    [MethodImpl(Jit.Inline)]
    public static Lanes<T> Load(ReadOnlySpan<T> source, int index) => Load(
        ref index <= source.Length - Count ? ref Unsafe.Add(ref MemoryMarshal.GetReference(source), index)
            : ref Padded(source[index..]),
        0);

    /// <summary>Writes a whole register at <paramref name="index"/>, unchecked.</summary>
    [MethodImpl(Jit.Inline)]
    public void Store(ref T destination, nint index)
    {
        if (Vector512.IsHardwareAccelerated)
        {
            wide.StoreUnsafe(ref destination, (nuint)index);
        }
        else
        {
            narrow.StoreUnsafe(ref destination, (nuint)index);
        }
    }

    /// <summary>Writes the lanes that fit in the span at <paramref name="index"/>.</summary>
    [MethodImpl(Jit.Inline)]
    public void Store(Span<T> destination, int index)
    {
        if (index <= destination.Length - Count)
        {
            Store(ref MemoryMarshal.GetReference(destination), index);
        }
        else if (Vector512.IsHardwareAccelerated)
        {
            StoreFirst(wide, destination[index..]);
        }
        else
        {
            StoreFirst(narrow, destination[index..]);
        }
    }

    /// <summary>this + a b, fused where the processor can.</summary>
    [MethodImpl(Jit.Inline)]
    public Lanes<T> Plus(Lanes<T> a, Lanes<T> b) => Vector512.IsHardwareAccelerated
        ? new(WidePlus(a.wide, b.wide, wide))
        : new(NarrowPlus(a.narrow, b.narrow, narrow));

    /// <summary>this - a b, fused where the processor can.</summary>
    [MethodImpl(Jit.Inline)]
    public Lanes<T> Minus(Lanes<T> a, Lanes<T> b) => Vector512.IsHardwareAccelerated
        ? new(WideMinus(a.wide, b.wide, wide))
        : new(NarrowMinus(a.narrow, b.narrow, narrow));

    /// <summary>sum += a b. Only sums written in place stay in their registers, with no copy in a loop.</summary>
    [MethodImpl(Jit.Inline)]
    public static void AddProduct(in ComplexLanes<T> a, in ComplexLanes<T> b, ref ComplexLanes<T> sum)
    {
        if (Vector512.IsHardwareAccelerated)
        {
            ref Vector512<T> re = ref Unsafe.AsRef(in sum.Re.wide), im = ref Unsafe.AsRef(in sum.Im.wide);
            re = WidePlus(a.Re.wide, b.Re.wide, re);
            im = WidePlus(a.Im.wide, b.Re.wide, im);
            re = WideMinus(a.Im.wide, b.Im.wide, re);
            im = WidePlus(a.Re.wide, b.Im.wide, im);
        }
        else
        {
            ref Vector<T> re = ref Unsafe.AsRef(in sum.Re.narrow), im = ref Unsafe.AsRef(in sum.Im.narrow);
            re = NarrowPlus(a.Re.narrow, b.Re.narrow, re);
            im = NarrowPlus(a.Im.narrow, b.Re.narrow, im);
            re = NarrowMinus(a.Im.narrow, b.Im.narrow, re);
            im = NarrowPlus(a.Re.narrow, b.Im.narrow, im);
        }
    }

    [MethodImpl(Jit.Inline)]
    public Lanes<T> Sqrt() =>
        Vector512.IsHardwareAccelerated ? new(Vector512.Sqrt(wide)) : new(Vector.SquareRoot(narrow));

    [MethodImpl(Jit.Inline)]
    public Lanes<T> AtLeast(Lanes<T> floor) => Vector512.IsHardwareAccelerated
        ? new(Vector512.MaxNative(wide, floor.wide))
        : new(Vector.MaxNative(narrow, floor.narrow));

    [MethodImpl(Jit.Inline)]
    public T Sum() => Vector512.IsHardwareAccelerated ? Vector512.Sum(wide) : Vector.Sum(narrow);

    /// <summary>The register's bits, where it has 256.</summary>
    [MethodImpl(Jit.Inline)]
    public Vector256<double> As256() => narrow.AsVector256().AsDouble();

    /// <summary>Picks 32-bit words from a followed by b, by the integers in <paramref name="words"/>.</summary>
    [MethodImpl(Jit.Inline)]
    public static Lanes<T> Permute(Lanes<T> a, Lanes<T> b, Lanes<T> words) => Vector512.IsHardwareAccelerated
        ? new(Avx512F.PermuteVar16x32x2(a.wide.AsInt32(), words.wide.AsInt32(), b.wide.AsInt32()).As<int, T>())
        : new(NarrowPermute(a.narrow.As<T, int>(), b.narrow.As<T, int>(), words.narrow.As<T, int>()).As<int, T>());

    [MethodImpl(Jit.Inline)]
    private static Vector<T> NarrowPlus(Vector<T> a, Vector<T> b, Vector<T> c) => typeof(T) == typeof(float)
        ? Vector.MultiplyAddEstimate(a.As<T, float>(), b.As<T, float>(), c.As<T, float>()).As<float, T>()
        : Vector.MultiplyAddEstimate(a.As<T, double>(), b.As<T, double>(), c.As<T, double>()).As<double, T>();

    [MethodImpl(Jit.Inline)]
    private static Vector<T> NarrowMinus(Vector<T> a, Vector<T> b, Vector<T> c) =>
        !Fma.IsSupported || Vector<T>.Count != Vector256<T>.Count ? NarrowPlus(-a, b, c)
        : typeof(T) == typeof(float)
            ? Fma.MultiplyAddNegated(a.AsVector256().AsSingle(), b.AsVector256().AsSingle(), c.AsVector256().AsSingle())
                .As<float, T>().AsVector()
            : Fma.MultiplyAddNegated(a.AsVector256().AsDouble(), b.AsVector256().AsDouble(), c.AsVector256().AsDouble())
                .As<double, T>().AsVector();

    [MethodImpl(Jit.Inline)]
    private static Vector512<T> WidePlus(Vector512<T> a, Vector512<T> b, Vector512<T> c) => typeof(T) == typeof(float)
        ? Avx512F.FusedMultiplyAdd(a.AsSingle(), b.AsSingle(), c.AsSingle()).As<float, T>()
        : Avx512F.FusedMultiplyAdd(a.AsDouble(), b.AsDouble(), c.AsDouble()).As<double, T>();

    [MethodImpl(Jit.Inline)]
    private static Vector512<T> WideMinus(Vector512<T> a, Vector512<T> b, Vector512<T> c) => typeof(T) == typeof(float)
        ? Avx512F.FusedMultiplyAddNegated(a.AsSingle(), b.AsSingle(), c.AsSingle()).As<float, T>()
        : Avx512F.FusedMultiplyAddNegated(a.AsDouble(), b.AsDouble(), c.AsDouble()).As<double, T>();

    // A shuffle gives zero for a word out of range, so the two halves combine with an OR.
    [MethodImpl(Jit.Inline)]
    private static Vector<int> NarrowPermute(Vector<int> a, Vector<int> b, Vector<int> words)
    {
        Vector<int> ofB = words - Vector.Create(Vector<int>.Count);
        return Vector<int>.Count == Vector256<int>.Count
            ? (Vector256.Shuffle(a.AsVector256(), words.AsVector256())
                | Vector256.Shuffle(b.AsVector256(), ofB.AsVector256())).AsVector()
            : (Vector128.Shuffle(a.AsVector128(), words.AsVector128())
                | Vector128.Shuffle(b.AsVector128(), ofB.AsVector128())).AsVector();
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static ref T Padded(ReadOnlySpan<T> tail)
    {
        T[] register = padding ??= new T[Count];
        Array.Clear(register);
        tail.CopyTo(register);
        return ref register[0];
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void StoreFirst<TVector>(TVector value, Span<T> tail) =>
        MemoryMarshal.CreateReadOnlySpan(ref Unsafe.As<TVector, T>(ref value), tail.Length).CopyTo(tail);
}
