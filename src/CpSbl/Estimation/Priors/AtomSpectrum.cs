using CpSbl.Dictionaries;
using CpSbl.Numerics;
using CpSbl.Propagation;

namespace CpSbl.Estimation.Priors;

/// <summary>One end's covariance F diag(gamma) F^H, whose variances gamma start flat and are learnt.</summary>
/// <param name="atoms">F.</param>
/// <param name="layout">Sorts the covariance's rows into those of F; null if they are the same.</param>
internal sealed class AtomSpectrum(Atoms<double> atoms, ArrayLayout? layout = null)
{
    private readonly double[] gamma = [.. Enumerable.Repeat(1.0, atoms.Count)];
    private ComplexMatrix? covariance;

    /// <summary>With a mean diagonal of 1.</summary>
    public ComplexMatrix Covariance => covariance ??= Summed();

    /// <summary>MacKay's update, from <see cref="KroneckerFilter.Slopes"/>.</summary>
    public void Update((ComplexMatrix Seen, ComplexMatrix Expected) slopes)
    {
        (double[] seen, double[] expected) = (Along(slopes.Seen), Along(slopes.Expected));

        // An atom that nothing measures keeps its variance.
        double faint = (1e-9 * expected.Average()) + 1e-300;
        for (int j = 0; j < gamma.Length; j++)
        {
            gamma[j] *= (Math.Max(0, seen[j]) + faint) / (Math.Max(0, expected[j]) + faint);
        }

        covariance = null;
    }

    private double[] Along(ComplexMatrix form)
    {
        double[] values = new double[gamma.Length];
        atoms.QuadraticForms(SplitMatrix<double>.From(form.Permuted(layout?.Order)), values);
        return values;
    }

    private ComplexMatrix Summed()
    {
        var sum = new SplitMatrix<double>(atoms.Rows, atoms.Rows);
        atoms.Covariance(gamma, sum);
        sum.MirrorLower();
        ComplexMatrix matrix = sum.ToMatrix().Hermitian().Permuted(layout?.Slots);
        return 1 / matrix.RealDiagonal().Average() * matrix;
    }
}
