namespace CpSbl;

/// <summary>Measures the noise variance when it is not given.</summary>
internal static class NoiseEstimation
{
    /// <summary>
    /// The power per entry in the part of Y that the pilots do not span; null if they span all of it.
    /// </summary>
    public static double? OutsidePilots(IReadOnlyList<ComplexMatrix> received, RowBasis pilots)
    {
        int spare = pilots.Basis.Columns - pilots.Rank;
        ComplexMatrix adjoint = pilots.Basis.Adjoint();
        return spare == 0
            ? null
            : received.Average(y => (y - (y * adjoint * pilots.Basis)).SquaredNorm() / y.Rows / spare);
    }

    public static InvalidInputException Missing(ComplexMatrix pilots) => new(
        "noise_var",
        $"noise_var is needed: with P {pilots} (users x pilot symbols) no symbol is spare, so the noise cannot be measured. "
        + "Give noise_var (--noise-var on the command line), or use more pilot symbols than users.");
}
