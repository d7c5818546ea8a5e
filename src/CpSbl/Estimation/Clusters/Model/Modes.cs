namespace CpSbl;

/// <summary>A cluster's modes over the array or over the grid, in temporary memory.</summary>
/// <param name="Basis">One column for each; null for the identity.</param>
/// <param name="Energies">The squared norm of each, as it is measured.</param>
internal readonly record struct Modes(SplitMatrix<double>? Basis, double[] Energies)
{
    // A mode that is this far under the noise could explain under a thousandth of the noise's variance.
    private const double Negligible = 0.03;

    public int Count => Energies.Length;

    /// <summary>The modes of a spread that matter, each times a wave.</summary>
    /// <param name="modes">The spread's.</param>
    /// <param name="wave">One factor for each point.</param>
    /// <param name="count">How many to take.</param>
    /// <param name="scratch">Holds the result.</param>
    public static Modes Of(SpreadModes modes, SplitSpan<double> wave, int count, Scratch<double> scratch)
    {
        SplitMatrix<double> basis = scratch.Matrix(wave.Length, count);
        for (int j = 0; j < count; j++)
        {
            Vectors.Weigh(wave, modes.Basis[j].Re, basis[j]);
        }

        return new(basis, modes.Energies[..count]);
    }

    /// <summary>How many modes matter, if one of unit energy has this SNR.</summary>
    public static int Needed(SpreadModes modes, double snr)
    {
        int count = 1;
        while (count < modes.Energies.Length && snr * modes.Energies[count] > Negligible)
        {
            count++;
        }

        return count;
    }

    /// <summary>Basis^H x.</summary>
    public SplitMatrix<double> Project(SplitMatrix<double> x, Scratch<double> scratch) =>
        Basis is { } basis ? scratch.Product(basis, Form.Adjoint, x) : x;
}
