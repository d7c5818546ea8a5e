using System.Runtime.CompilerServices;

namespace CpSbl;

/// <summary>Kingma and Ba's gradient descent with their usual constants.</summary>
internal sealed class Adam<T>(int parameters, double stepSize)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const double FirstDecay = 0.9;
    private const double SecondDecay = 0.999;
    private const double Epsilon = 1e-8;

    private readonly T[] firstMoments = new T[parameters];
    private readonly T[] secondMoments = new T[parameters];
    private int steps;

    [MethodImpl(Jit.Kernel)]
    public void Descend(ReadOnlySpan<T> gradient, Span<T> position)
    {
        steps++;
        Lanes<T> step = Of(stepSize / (1 - Math.Pow(FirstDecay, steps)));
        Lanes<T> unbias = Of(1 / (1 - Math.Pow(SecondDecay, steps)));
        for (int i = 0; i < parameters; i += Lanes<T>.Count)
        {
            var g = Lanes<T>.Load(gradient, i);
            Lanes<T> first = (Of(FirstDecay) * Lanes<T>.Load(firstMoments, i)) + (Of(1 - FirstDecay) * g);
            Lanes<T> second = (Of(SecondDecay) * Lanes<T>.Load(secondMoments, i)) + (Of(1 - SecondDecay) * g * g);
            first.Store(firstMoments, i);
            second.Store(secondMoments, i);
            (Lanes<T>.Load(position, i) - (step * first / ((second * unbias).Sqrt() + Of(Epsilon)))).Store(position, i);
        }
    }

    /// <summary>The mean square of the last gradient's errors, each in the unit that divided its step.</summary>
    [MethodImpl(Jit.Kernel)]
    public double ShareOf(ReadOnlySpan<T> errors)
    {
        Lanes<T> unbias = Of(1 / (1 - Math.Pow(SecondDecay, steps))), sum = default;
        for (int i = 0; i < parameters; i += Lanes<T>.Count)
        {
            // A gradient that is near zero by chance must not outweigh all the others.
            Lanes<T> error = Lanes<T>.Load(errors, i), variance = error * error;
            sum += variance / Of(Epsilon * Epsilon).Plus(Lanes<T>.Load(secondMoments, i), unbias).AtLeast(variance);
        }

        return double.CreateTruncating(sum.Sum()) / parameters;
    }

    [MethodImpl(Jit.Inline)]
    private static Lanes<T> Of(double value) => T.CreateTruncating(value);
}
