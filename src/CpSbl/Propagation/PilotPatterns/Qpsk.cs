using CpSbl.Numerics;

namespace CpSbl.Propagation;

/// <summary>The QPSK symbols of TS 38.211, 5.1.3.</summary>
internal static class Qpsk
{
    public static Complex Of(int firstBit, int secondBit) =>
        new Complex(1 - (2 * firstBit), 1 - (2 * secondBit)) / Math.Sqrt(2);

    public static Complex Draw(SeededRandom random) => Of(random.Next(2), random.Next(2));

    /// <summary>What the users send, K x N: the pilots, and random data wherever no user sends one.</summary>
    public static ComplexMatrix FillWithData(ComplexMatrix pilots, SeededRandom random) => ComplexMatrix.Create(
        pilots.Rows, pilots.Columns,
        (k, n) => pilots.Column(n).ContainsAnyExcept(Complex.Zero) ? pilots[k, n] : Draw(random));
}
