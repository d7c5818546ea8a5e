using System.Runtime.CompilerServices;

namespace CpSbl.Numerics;

/// <summary>
/// Responses from phases of level + scale x values, in turns. The values fill whole registers, and the complex vectors
/// must be padded to their length.
/// </summary>
internal static class PhaseKernels
{
    /// <summary>destination = exp(2 pi j phases), to 1e-11.</summary>
    [MethodImpl(Jit.Kernel)]
    public static void Phasors(double level, double scale, Span<double> values, SplitSpan<double> destination)
    {
        // Adding and taking away this number rounds to a whole turn.
        Lanes<double> rounder = 1.5 * (1L << 52), levels = level, scales = scale;
        ref double value = ref values[0], re = ref destination.Re[0], im = ref destination.Im[0];
        for (nint m = 0, length = values.Length; m < length; m += Lanes<double>.Count)
        {
            // Taylor series at an eighth of the angle, then three squarings.
            Lanes<double> turns = levels.Plus(scales, Lanes<double>.Load(ref value, m));
            Lanes<double> angle = (turns - (turns + rounder - rounder)) * (Math.Tau / 8), square = angle * angle;
            Lanes<double> sine =
                Horner(Horner(Horner(1.0 / 362880, square, -1.0 / 5040), square, 1.0 / 120), square, -1.0 / 6);
            Lanes<double> cosine =
                Horner(Horner(Horner(-1.0 / 3628800, square, 1.0 / 40320), square, -1.0 / 720), square, 1.0 / 24);
            sine = angle.Plus(sine * square, angle);
            cosine = Horner(Horner(cosine, square, -0.5), square, 1.0);
            Squared(Squared(Squared(new(cosine, sine)))).Store(ref re, ref im, m);
        }
    }

    /// <summary>
    /// destination = 2 pi j slopes response: the derivative of a response whose phases have the slopes scale x values.
    /// </summary>
    [MethodImpl(Jit.Kernel)]
    public static void Derivative(
        SplitSpan<double> response, double scale, Span<double> values, SplitSpan<double> destination)
    {
        Lanes<double> scales = Math.Tau * scale;
        ref double value = ref values[0];
        for (nint m = 0, length = values.Length; m < length; m += Lanes<double>.Count)
        {
            ComplexLanes<double> product = response.LoadWhole(m) * (scales * Lanes<double>.Load(ref value, m));
            destination.StoreWhole(m, new(-product.Im, product.Re));
        }
    }

    [MethodImpl(Jit.Inline)]
    private static Lanes<double> Horner(Lanes<double> sum, Lanes<double> square, Lanes<double> coefficient) =>
        coefficient.Plus(sum, square);

    [MethodImpl(Jit.Inline)]
    private static ComplexLanes<double> Squared(ComplexLanes<double> x) =>
        new((x.Re * x.Re).Minus(x.Im, x.Im), (x.Re + x.Re) * x.Im);
}
