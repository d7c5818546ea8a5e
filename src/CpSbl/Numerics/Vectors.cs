using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace CpSbl.Numerics;

/// <summary>Element-wise kernels on complex vectors. The destination comes last and may be one of the inputs.</summary>
internal static class Vectors
{
    private interface IOperation<T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        ComplexLanes<T> Apply(ComplexLanes<T> a, ComplexLanes<T> b, ComplexLanes<T> old);
    }

    /// <summary>a^H b.</summary>
    [MethodImpl(Jit.Kernel)]
    public static Complex Dot<T>(SplitSpan<T> a, SplitSpan<T> b)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        b = b.Slice(0, a.Length);
        ComplexLanes<T> even = default, odd = default;
        int i = 0, width = Lanes<T>.Count;
        for (; i <= a.Length - (2 * width); i += 2 * width)
        {
            even = even.PlusConjugate(a.LoadWhole(i), b.LoadWhole(i));
            odd = odd.PlusConjugate(a.LoadWhole(i + width), b.LoadWhole(i + width));
        }

        if (i <= a.Length - width)
        {
            even = even.PlusConjugate(a.LoadWhole(i), b.LoadWhole(i));
            i += width;
        }

        Complex sum = (even + odd).Sum();
        for (; i < a.Length; i++)
        {
            sum += Complex.Conjugate(a[i]) * b[i];
        }

        return sum;
    }

    public static double SquaredNorm<T>(SplitSpan<T> a)
        where T : unmanaged, IFloatingPointIeee754<T> => Dot(a, a).Real;

    /// <summary>destination = a b.</summary>
    public static void Multiply<T>(SplitSpan<T> a, SplitSpan<T> b, SplitSpan<T> destination)
        where T : unmanaged, IFloatingPointIeee754<T> => Map(default(Product<T>), a, b, destination);

    /// <summary>destination = a conj(b).</summary>
    public static void MultiplyConjugate<T>(SplitSpan<T> a, SplitSpan<T> b, SplitSpan<T> destination)
        where T : unmanaged, IFloatingPointIeee754<T> => Map(default(ConjugateProduct<T>), a, b, destination);

    /// <summary>destination += a b.</summary>
    public static void AddProduct<T>(SplitSpan<T> a, SplitSpan<T> b, SplitSpan<T> destination)
        where T : unmanaged, IFloatingPointIeee754<T> => Map(default(ProductSum<T>), a, b, destination);

    /// <summary>destination = a weights, for real weights.</summary>
    public static void Weigh<T>(SplitSpan<T> a, Span<T> weights, SplitSpan<T> destination)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Map(default(RealProduct<T>), a, new(weights, weights), destination);

    /// <summary>destination = factor a.</summary>
    public static void Scale<T>(Complex factor, SplitSpan<T> a, SplitSpan<T> destination)
        where T : unmanaged, IFloatingPointIeee754<T> => Map(new Scaled<T>(factor), a, a, destination);

    /// <summary>destination += factor a.</summary>
    public static void AddScaled<T>(Complex factor, SplitSpan<T> a, SplitSpan<T> destination)
        where T : unmanaged, IFloatingPointIeee754<T> => Map(new ScaledSum<T>(factor), a, a, destination);

    /// <summary>destination += factor Re(conj(a) b); with a = b, a power spectrum.</summary>
    [MethodImpl(Jit.Kernel)]
    public static void AddRealProduct<T>(double factor, SplitSpan<T> a, SplitSpan<T> b, Span<T> destination)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Lanes<T> scale = T.CreateTruncating(factor);
        a = a.Slice(0, destination.Length);
        b = b.Slice(0, destination.Length);
        ref T sums = ref MemoryMarshal.GetReference(destination);
        int i = 0;
        for (; i <= destination.Length - Lanes<T>.Count; i += Lanes<T>.Count)
        {
            ComplexLanes<T> x = a.LoadWhole(i), y = b.LoadWhole(i);
            Lanes<T>.Load(ref sums, i).Plus(scale, (x.Re * y.Re).Plus(x.Im, y.Im)).Store(ref sums, i);
        }

        for (; i < destination.Length; i++)
        {
            destination[i] += T.CreateTruncating(factor) * ((a.Re[i] * b.Re[i]) + (a.Im[i] * b.Im[i]));
        }
    }

    /// <summary>destination = exp(j phases).</summary>
    public static void Cis<T>(ReadOnlySpan<T> phases, SplitSpan<T> destination)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        TensorPrimitives.SinCos(phases, destination.Im, destination.Re);

    /// <summary>destination[i] = first ratio^i, by doubling, so that rounding grows only as log i.</summary>
    [MethodImpl(Jit.Kernel)]
    public static void Geometric<T>(Complex first, Complex ratio, SplitSpan<T> destination)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Complex power = 1;
        int filled = 0;
        for (; filled < Math.Min(Aligned.Elements, destination.Length); filled++, power *= ratio)
        {
            destination[filled] = first * power;
        }

        for (; filled < destination.Length; filled *= 2, power *= power)
        {
            int count = Math.Min(filled, destination.Length - filled);
            Scale(power, destination.Slice(0, count), destination.Slice(filled, count));
        }
    }

    [MethodImpl(Jit.Kernel)]
    private static void Map<T, TOperation>(
        TOperation operation, SplitSpan<T> a, SplitSpan<T> b, SplitSpan<T> destination)
        where T : unmanaged, IFloatingPointIeee754<T>
        where TOperation : struct, IOperation<T>
    {
        int length = destination.Length, i = 0;
        if (a.Length != length || b.Length != length)
        {
            throw new ArgumentException("The vectors differ in length.");
        }

        for (; i <= length - Lanes<T>.Count; i += Lanes<T>.Count)
        {
            destination.StoreWhole(i, operation.Apply(a.LoadWhole(i), b.LoadWhole(i), destination.LoadWhole(i)));
        }

        if (i < length)
        {
            MapTail(operation, a, b, destination, i);
        }
    }

    // Apart from the loop, whose registers would otherwise be saved around these calls.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void MapTail<T, TOperation>(
        TOperation operation, SplitSpan<T> a, SplitSpan<T> b, SplitSpan<T> destination, int i)
        where T : unmanaged, IFloatingPointIeee754<T>
        where TOperation : struct, IOperation<T> =>
        destination.Store(i, operation.Apply(a.Load(i), b.Load(i), destination.Load(i)));

    private readonly struct Product<T> : IOperation<T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        [MethodImpl(Jit.Inline)]
        public ComplexLanes<T> Apply(ComplexLanes<T> a, ComplexLanes<T> b, ComplexLanes<T> old) => a * b;
    }

    private readonly struct ConjugateProduct<T> : IOperation<T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        [MethodImpl(Jit.Inline)]
        public ComplexLanes<T> Apply(ComplexLanes<T> a, ComplexLanes<T> b, ComplexLanes<T> old) => a.TimesConjugate(b);
    }

    private readonly struct ProductSum<T> : IOperation<T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        [MethodImpl(Jit.Inline)]
        public ComplexLanes<T> Apply(ComplexLanes<T> a, ComplexLanes<T> b, ComplexLanes<T> old) => old.Plus(a, b);
    }

    private readonly struct RealProduct<T> : IOperation<T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        [MethodImpl(Jit.Inline)]
        public ComplexLanes<T> Apply(ComplexLanes<T> a, ComplexLanes<T> b, ComplexLanes<T> old) => a * b.Re;
    }

    private readonly struct Scaled<T>(Complex factor) : IOperation<T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        [MethodImpl(Jit.Inline)]
        public ComplexLanes<T> Apply(ComplexLanes<T> a, ComplexLanes<T> b, ComplexLanes<T> old) => a * factor;
    }

    private readonly struct ScaledSum<T>(Complex factor) : IOperation<T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        [MethodImpl(Jit.Inline)]
        public ComplexLanes<T> Apply(ComplexLanes<T> a, ComplexLanes<T> b, ComplexLanes<T> old) => old.Plus(a, factor);
    }
}
