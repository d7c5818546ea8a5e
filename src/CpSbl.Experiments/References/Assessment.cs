namespace CpSbl.Experiments;

/// <summary>Assesses one contender on one trial. Safe for many threads.</summary>
internal delegate Assessment Assessor(Trial trial, CancellationToken cancellationToken);

/// <summary>Each user's squared error, summed over antennas, subcarriers and times.</summary>
internal sealed record Assessment(IReadOnlyList<double> UserErrors)
{
    /// <summary>The whole error as the method itself expects it; NaN if it does not say.</summary>
    public double ReportedError { get; init; } = double.NaN;

    /// <summary>From each user's estimate, laid out as its true channel is.</summary>
    public static Assessment OfUsers(IEnumerable<ComplexMatrix> estimates, Trial trial) =>
        new([.. estimates.Zip(trial.Users, (estimate, user) => (estimate - user.Values).SquaredNorm())]);

    /// <summary>From H at each subcarrier and time.</summary>
    public static Assessment Of(IReadOnlyList<ComplexMatrix> estimates, Trial trial)
    {
        if (estimates.Count != trial.Channels.Count)
        {
            throw new InvalidOperationException(
                $"The estimate has {estimates.Count} matrices, for {trial.Channels.Count} subcarriers and times.");
        }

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
