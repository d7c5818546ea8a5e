namespace CpSbl.Estimation.Hierarchical;

/// <summary>One atom's posterior, summed over subcarriers: mean gamma t, and variance gamma - gamma² q.</summary>
/// <param name="Prior">gamma.</param>
/// <param name="Correlation">The sum of |t|².</param>
/// <param name="Sensitivity">The sum of q.</param>
/// <param name="Subcarriers">The number of terms, S.</param>
internal readonly record struct AtomPosterior(double Prior, double Correlation, double Sensitivity, int Subcarriers)
{
    /// <summary>The sum of E|u|² = |mu|² + Sigma. Rounding must not make the variance negative.</summary>
    public double Power => Prior * ((Prior * Correlation) + Math.Max(Subcarriers - (Prior * Sensitivity), 1e-15));
}
