namespace CpSbl.Numerics;

/// <summary>Unit complex numbers from a phase in turns, which stays exact for many whole turns.</summary>
internal static class Phasor
{
    /// <summary>exp(2 pi j turns).</summary>
    public static Complex OfTurns(double turns)
    {
        (double sine, double cosine) = Math.SinCos(Math.Tau * (turns - Math.Round(turns)));
        return new(cosine, sine);
    }

    public static double SquaredMagnitude(this Complex value) =>
        (value.Real * value.Real) + (value.Imaginary * value.Imaginary);
}
