namespace CpSbl;

/// <summary>The options that every estimator has.</summary>
public record EstimatorOptions
{
    /// <summary>Fixes every random choice. The result does not depend on <see cref="Threads"/>.</summary>
    public long Seed { get; init; }

    /// <summary>The most threads that one estimate uses. For many estimates, run them side by side instead.</summary>
    public int Threads { get; init; } = 1;

    /// <summary>
    /// Scales each user to unit power and each atom to unit norm while estimating, which the methods' starts and
    /// priors assume. Turn it off only to repeat the paper, whose data has that scale already.
    /// </summary>
    public bool Normalize { get; init; } = true;

    /// <summary>Receives the finished share of an estimate, from 0 to 1.</summary>
    public IProgress<double>? Progress { get; init; }
}
