namespace CpSbl.Estimation.CrossPredictive;

/// <summary>
/// The cross-predictive objective, and its slope in each variance gamma_j:
/// <code>
/// CP = |A_2 mu - y_2|² + tr(A_2 Sigma_1 A_2^H)        dCP / dgamma_j = 2 Re(conj(a_j) t(b_1)_j) + q_j
/// mu = Gamma t(b_1)                                   a = t(D_2 Phi mu - b_2)
/// t(b) = Phi^H (I + D_1 C)^-1 b                       q = diag(Phi^H (I + D_1 C)^-1 D_2 (I + C D_1)^-1 Phi)
/// </code>
/// </summary>
internal interface IGradient<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>False once an inner solve has stopped short of its tolerance.</summary>
    bool Converged => true;

    /// <summary>
    /// Writes dCP / dgamma for the current state, summed over subcarriers, and its standard errors. Returns CP.
    /// </summary>
    double Evaluate(Span<T> slopes, Span<T> errors, CancellationToken cancellationToken);

    /// <summary>Takes the variance of the last gradient's errors, as a share of its mean square so far.</summary>
    void Adapt(double errorShare)
    {
    }

    /// <summary>The estimate from all the measurements, under the current variances times the fitting share.</summary>
    ChannelEstimate Finish(CancellationToken cancellationToken);
}
