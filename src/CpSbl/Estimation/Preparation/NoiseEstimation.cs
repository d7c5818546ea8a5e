namespace CpSbl;

/// <summary>Measures the noise variance when it is not given.</summary>
internal static class NoiseEstimation
{
    /// <summary>The power per entry in the part of Y that the pilots do not span; null if they span it all.</summary>
    public static double? Measure(IReadOnlyList<ComplexMatrix> received, ComplexMatrix pilots, bool silent)
    {
        ComplexMatrix basis = new RowBasis(pilots).Basis, adjoint = basis.Adjoint();
        int spare = basis.Columns - basis.Rows;
        if (spare == 0)
        {
            return silent ? 0 : null;
        }

        return received.Average(y => (y - (y * adjoint * basis)).SquaredNorm() / y.Rows / spare);
    }

    public static InvalidInputException Missing(ComplexMatrix pilots) => new(
        "noise_var",
        $"noise_var is needed: with P {pilots} (users x pilot symbols) no symbol is spare, so the noise cannot be "
        + "measured. Give noise_var (--noise-var on the command line), or use more pilot symbols than users.");
}
