namespace CpSbl;

/// <summary>
/// The cross-predictive objective CP = |A_2 mu_1 - y_2|² + tr(A_2 Sigma_1 A_2^H) and its slope. With
/// t(b) = Phi^H (I + D_1 C)^-1 b, mu = Gamma t(b_1) and a = t(D_2 Phi mu - b_2), the slope in the variance gamma_j is
/// 2 Re(conj(a_j) t(b_1)_j) + q_j, where q is the diagonal of Phi^H (I + D_1 C)^-1 D_2 (I + C D_1)^-1 Phi.
/// </summary>
internal interface IGradient<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>
    /// Writes dCP / dgamma at the current variances and split, summed over subcarriers, and returns CP.
    /// </summary>
    double Evaluate(Span<T> slopes, CancellationToken cancellationToken);

    /// <summary>The estimate from all the measurements, under the current variances times the fitting share.</summary>
    ChannelEstimate Finish(CancellationToken cancellationToken);
}
