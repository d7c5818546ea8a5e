using CpSbl.Numerics;

namespace CpSbl;

/// <summary>Pilot matrices, K users x N symbols.</summary>
public static class Pilots
{
    /// <summary>P[k, n] = exp(-2 pi j k n / N): orthogonal while K is at most N, and repeating after that.</summary>
    public static ComplexMatrix Dft(int users, int length) =>
        ComplexMatrix.Create(users, length, (k, n) => Phasor.OfTurns(-(double)((long)k * n % length) / length));
}
