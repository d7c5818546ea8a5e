namespace CpSbl.Experiments;

/// <summary>Runs one contender on one trial. Safe for many threads.</summary>
internal delegate Assessment Assessor(Trial trial, CancellationToken cancellationToken);

/// <summary>Each user's squared error, summed over antennas, subcarriers and times, and what else is known.</summary>
internal sealed record Assessment(IReadOnlyList<double> UserErrors)
{
    /// <summary>The estimate; null for a bound, which has none.</summary>
    public IReadOnlyList<ComplexMatrix>? Channels { get; init; }

    /// <summary>The whole error as the method itself expects it; NaN if it does not say.</summary>
    public double ReportedError { get; init; } = double.NaN;

    /// <summary>Where the method says that each user's paths come from.</summary>
    public IReadOnlyList<SourceLocation[]>? Sources { get; init; }

    /// <summary>From a bound: the least root mean squared error in the position of each user's source.</summary>
    public IReadOnlyList<double>? PositionBounds { get; init; }

    /// <summary>The time of the estimate alone, where it was taken.</summary>
    public double? Seconds { get; init; }

    /// <summary>From a reference's estimate of each user before the chains, laid out as its true channel is.</summary>
    public static Assessment OfUsers(IEnumerable<ComplexMatrix> estimates, Trial trial)
    {
        ComplexMatrix[] users = [.. estimates];
        return BeforeChains(
            trial.Channels.Select((h, i) => ComplexMatrix.Create(h.Rows, h.Columns, (m, k) => users[k][m, i])), trial);
    }

    /// <summary>From a reference's estimate of H before the chains, whose gains it is told.</summary>
    public static Assessment BeforeChains(IEnumerable<ComplexMatrix> estimates, Trial trial) =>
        Of([.. estimates.Select(estimate => ChainErrors.Apply(trial.ChainGains, estimate))], trial);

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

        return new(errors) { Channels = estimates };
    }
}
