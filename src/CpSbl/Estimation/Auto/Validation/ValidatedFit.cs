namespace CpSbl.Estimation.Auto;

/// <summary>How well one candidate predicted what was held out from it, for users who share their weights.</summary>
/// <param name="Candidate">Whose fit it is.</param>
/// <param name="Residual">The errors of prediction, in units of the noise.</param>
/// <param name="Fits">The candidate's estimate for each of the users.</param>
internal sealed record ValidatedFit(Candidate Candidate, ComplexMatrix Residual, Lazy<CandidateFit[]> Fits)
{
    /// <summary>How much of the noise the fit has followed: its complex degrees of freedom.</summary>
    public double Optimism { get; init; }

    /// <summary>The first user's squared error in an entry of the channel, from how the folds' fits differ.</summary>
    public required double Variance { get; init; }

    /// <summary>The squared error in an entry of the channel for each unit of it in an output.</summary>
    public required double Gain { get; init; }

    public int Measurements => Residual.AsSpan().Length;

    /// <summary>The estimated squared error, summed over the outputs, in units of the noise.</summary>
    public double Risk => Residual.SquaredNorm() + (2 * Optimism) - Measurements;
}
