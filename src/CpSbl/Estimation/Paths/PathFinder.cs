namespace CpSbl;

/// <summary>Fits paths, off any grid, to the measurements of one receiver. Safe to share between threads.</summary>
internal sealed class PathFinder
{
    public const int DefaultMaxPaths = 64;

    // A joint fit costs the square of its paths, so larger groups of users are despread, where their pilots allow.
    private const int MostJointUsers = 32;
    private const int MostJointPaths = 384;

    private readonly ChannelProblem problem;
    private readonly PathSearch withFreeGains;
    private readonly PathSearch? withDelays;

    public PathFinder(ChannelProblem problem)
    {
        this.problem = problem;
        bool wideband = problem.FrequenciesHz.Any(frequency => frequency != problem.FrequenciesHz[0]);
        var pyramid = TilePyramid.Of(problem.Array!, wideband);
        var combining = new Combining(problem);
        withFreeGains = new(new(problem, combining, hasDelays: false), pyramid);
        withDelays = wideband ? new(new(problem, combining, hasDelays: true), pyramid) : null;
    }

    /// <summary>Fits one user.</summary>
    public PathFit Fit(UserMeasurement user, CancellationToken cancellationToken, int maxPaths = DefaultMaxPaths)
    {
        using var scratch = new Scratch<double>();
        Pursuit pursuit = Pursue(Sounding.Of(user, scratch), maxPaths, cancellationToken);
        return pursuit.Report().ForUsers([Math.Sqrt(user.NoiseVariance)])[0];
    }

    /// <summary>One user's strongest paths with free gains, without the cost of a report.</summary>
    public Pursuit Sketch(int user, int maxPaths, Scratch<double> scratch, CancellationToken cancellationToken) =>
        Pursue(withFreeGains, Sounding.Of(problem.LeastSquares[user], scratch), maxPaths, cancellationToken);

    /// <summary>
    /// Fits every user of the problem: together where their pilots overlap, and side by side where not.
    /// </summary>
    public PathFit[] FitAll(
        Team team, int maxPaths, CancellationToken cancellationToken, IProgress<double>? progress = null)
    {
        PilotStructure pilots = problem.PilotStructure;
        int[][] groups = [.. pilots.Groups.SelectMany(
            group => group.Length > MostJointUsers && pilots.SeparatesUsers ? group.Chunk(1) : [group])];
        IReadOnlyList<UserMeasurement> despread = problem.LeastSquares;
        var fits = new PathFit[problem.Users];
        int finished = 0;
        team.For(groups.Length, g =>
        {
            int[] users = groups[g];
            PathFit[] ofGroup = users.Length == 1
                ? [Fit(despread[users[0]], cancellationToken, maxPaths)]
                : Pursue(Sounding.Of(problem, users), maxPaths, cancellationToken).Report()
                    .ForUsers([.. users.Select(k => Math.Sqrt(problem.NoiseVariance / pilots.Energies[k]))]);
            for (int i = 0; i < users.Length; i++)
            {
                fits[users[i]] = ofGroup[i];
            }

            progress?.Report((double)Interlocked.Add(ref finished, users.Length) / problem.Users);
        });
        return fits;
    }

    private static Pursuit Pursue(
        PathSearch search, Sounding sounding, int maxPaths, CancellationToken cancellationToken)
    {
        // Paths may use up two thirds of the measurements, and a Gram matrix about 10^9 products, or 24 paths a user.
        PathModel model = search.Model;
        double identifiable = sounding.Entries / (1.5 * model.GainsPerPath + (0.75 * model.Parameters));
        double affordable = sounding.Users * Math.Max(24, Math.Sqrt(3e7 / model.Antennas / model.Subcarriers));
        double most =
            Math.Min(Math.Min((double)maxPaths * sounding.Users, MostJointPaths), Math.Min(identifiable, affordable));
        return new Pursuit(search, sounding, cancellationToken).Run(Math.Max(1, (int)most));
    }

    // Delays are the stronger claim, so they are tried first, unless they explain little of the strongest direction.
    private Pursuit Pursue(Sounding sounding, int maxPaths, CancellationToken cancellationToken)
    {
        Pursuit? delayed = withDelays is null || !ShowsDelays(sounding, cancellationToken) ? null
            : Pursue(withDelays, sounding, maxPaths, cancellationToken);
        if (delayed is { LeavesOnlyNoise: true, Converged: true } && IsThrifty(delayed))
        {
            return delayed;
        }

        Pursuit free = Pursue(withFreeGains, sounding, maxPaths, cancellationToken);
        return delayed is not null && delayed.Criterion <= free.Criterion ? delayed : free;
    }

    // Several delays in one direction can mimic its free gains, at a higher price than those would have.
    private bool IsThrifty(Pursuit delayed)
    {
        Wave[] waves = delayed.Fit.Waves;
        double halfBeamwidth = 0.25 / delayed.Model.Fronts.Radius;
        int directions = waves.Where((wave, l) =>
            !waves.Take(l).Any(other => other.Direction.Minus(wave.Direction).Length < halfBeamwidth)).Count();
        return waves.Length * withDelays!.Threshold(0) <= directions * withFreeGains.Threshold(0);
    }

    private bool ShowsDelays(Sounding sounding, CancellationToken cancellationToken)
    {
        SplitMatrix<double> loudest = sounding.Matched.MaxBy(Sounding.EnergyOf);
        double Strongest(PathSearch search) => search.Strongest(loudest, 1e-9, 0, cancellationToken).Explained;

        // The best delay catches about this share of gains that are unrelated from one subcarrier to the next.
        double byChance = (Math.Log(problem.Subcarriers) + 1) / problem.Subcarriers;
        double free = Strongest(withFreeGains) - withFreeGains.Threshold(0);
        return Strongest(withDelays!) > free * Math.Min(0.25, 2 * byChance);
    }
}
