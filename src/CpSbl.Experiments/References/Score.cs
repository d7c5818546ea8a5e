namespace CpSbl.Experiments;

/// <summary>Scores one contender on one trial. Safe for many threads.</summary>
internal delegate Score Scorer(Trial trial, CancellationToken cancellationToken);

/// <summary>Each user's squared error, summed over antennas and subcarriers.</summary>
internal sealed record Score(IReadOnlyList<double> UserErrors)
{
    /// <summary>The whole error as the method itself expects it; NaN if it does not say.</summary>
    public double ReportedError { get; init; } = double.NaN;

    public static Score Of(IReadOnlyList<ComplexMatrix> estimates, Trial trial)
    {
        double[] errors = new double[trial.Users.Count];
        for (int s = 0; s < trial.Channels.Count; s++)
        {
            ComplexMatrix difference = estimates[s] - trial.Channels[s];
            for (int k = 0; k < errors.Length; k++)
            {
                foreach (Complex entry in difference.Column(k))
                {
                    errors[k] += entry.SquaredMagnitude();
                }
            }
        }

        return new(errors);
    }
}
