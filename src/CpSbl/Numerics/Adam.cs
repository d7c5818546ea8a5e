using System.Runtime.CompilerServices;

namespace CpSbl.Numerics;

/// <summary>Kingma and Ba's gradient descent with their usual constants.</summary>
/// <remarks>
/// The variance of a noisy gradient is taken out of its second moment, so that the steps stay those of the exact one.
/// </remarks>
internal sealed class Adam<T>(int parameters, double stepSize)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const double FirstDecay = 0.9;
    private const double SecondDecay = 0.999;
    private const double Epsilon = 1e-8;

    // A gradient may be small by chance, so its error takes no more than this share of its square. With a half,
    // cp-sbl's steps overshot on a single path, and cost 0.2 dB.
    private const double MostErrorShare = 0.15;

    private readonly T[] firstMoments = new T[parameters];
    private readonly T[] secondMoments = new T[parameters];
    private int steps;

    /// <summary>Takes one step, from a gradient and its standard errors.</summary>
    /// <returns>The mean square of the errors, each in the unit that divided its step, and at most 1.</returns>
    [MethodImpl(Jit.Kernel)]
    public double Descend(ReadOnlySpan<T> gradient, ReadOnlySpan<T> errors, Span<T> position)
    {
        steps++;
        Lanes<T> step = Of(stepSize / (1 - Math.Pow(FirstDecay, steps)));
        Lanes<T> unbias = Of(1 / (1 - Math.Pow(SecondDecay, steps))), shares = default;
        for (int i = 0; i < parameters; i += Lanes<T>.Count)
        {
            Lanes<T> g = Lanes<T>.Load(gradient, i), error = Lanes<T>.Load(errors, i);
            Lanes<T> square = (g * g).Minus(error, error).AtLeast(Of(1 - MostErrorShare) * g * g);
            Lanes<T> first = (Of(FirstDecay) * Lanes<T>.Load(firstMoments, i)) + (Of(1 - FirstDecay) * g);
            Lanes<T> second = (Of(SecondDecay) * Lanes<T>.Load(secondMoments, i)) + (Of(1 - SecondDecay) * square);
            first.Store(firstMoments, i);
            second.Store(secondMoments, i);
            Lanes<T> unit = (second * unbias).Sqrt() + Of(Epsilon), relative = error / unit.AtLeast(error);
            (Lanes<T>.Load(position, i) - (step * first / unit)).Store(position, i);
            shares = shares.Plus(relative, relative);
        }

        return double.CreateTruncating(shares.Sum()) / parameters;
    }

    [MethodImpl(Jit.Inline)]
    private static Lanes<T> Of(double value) => T.CreateTruncating(value);
}
