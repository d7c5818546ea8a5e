using System.Numerics.Tensors;

namespace CpSbl.Estimation.Clusters;

/// <summary>
/// How widely a cluster's rays scatter along two axes: a Gaussian whose deviations are rungs of a ladder. Rung 0 has no
/// width, and each higher one is sqrt(2) times as wide as the last.
/// </summary>
internal readonly record struct Spread(int First, int Second)
{
    // The rung that is one cell of the resolution wide. The first is then too narrow to show at 100 dB.
    private const int UnitRung = 40;

    public int this[int axis] => axis == 0 ? First : Second;

    /// <summary>The number of axes that have a width.</summary>
    public int Widths => Math.Sign(First) + Math.Sign(Second);

    /// <summary>The rung nearest to a deviation in cells.</summary>
    public static int RungOf(double width) => Math.Max(1, UnitRung + (int)Math.Round(2 * Math.Log2(width)));

    /// <summary>The deviation in cells.</summary>
    public double Width(int axis) => this[axis] == 0 ? 0
        : Math.ScaleB(this[axis] % 2 == 0 ? 1 : Math.Sqrt(2), (this[axis] - UnitRung) >> 1);

    public Spread With(int axis, int rung) => axis == 0 ? this with { First = rung } : this with { Second = rung };

    /// <summary>The channel's correlation between each point on an axis and one other, in units of its span.</summary>
    public static void Correlations(double width, ReadOnlySpan<double> points, double other, Span<double> destination)
    {
        if (width == 0)
        {
            destination.Fill(1);
            return;
        }

        // The clamp keeps far points out of the slow subnormal numbers.
        TensorPrimitives.Subtract(points, other, destination);
        TensorPrimitives.Multiply(destination, destination, destination);
        TensorPrimitives.Multiply(destination, -2 * Math.PI * Math.PI * width * width, destination);
        TensorPrimitives.MaxNumber(destination, -100, destination);
        TensorPrimitives.Exp(destination, destination);
    }
}
