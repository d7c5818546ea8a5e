namespace CpSbl;

/// <summary>One user's estimate and paths, each candidate's weight in it, and its risk for each measurement.</summary>
internal sealed record UserResult(
    int User, CandidateFit Fit, PropagationPath[] Paths, Dictionary<Candidate, double> Weights, double Risk);

/// <summary>Scores the candidates for one user, or for several whom the pilots cannot separate.</summary>
internal sealed class Contest
{
    // Up to this many entries, a channel is cheap enough to try every candidate on.
    private const int SmallChannel = 128;

    // On noise alone, a mix almost never predicts better than zero by this many times the noise variance.
    private const double Audible = 16;

    private readonly Folds folds;
    private readonly int[] users;
    private readonly Team team;
    private readonly PathFit[] paths;
    private readonly Contamination contamination;
    private readonly Dictionary<Candidate, Score> scores = [];

    public Contest(Folds folds, int[] users, Team team)
    {
        ChannelProblem problem = folds.Whole.Problem;
        (this.folds, this.users, this.team, contamination) = (folds, users, team, new(problem, users));
        paths = problem.Array is null ? [] : [.. users.Select(folds.Whole.Paths)];

        // A search that gave up has shown that the channel is not a few of them.
        Candidate[] entrants = [.. Candidates.All
            .Where(candidate => candidate.Serves(problem) && (users.Length == 1 || candidate.IsJoint))
            .Except(paths.All(fit => fit.Converged) ? [] : [Candidates.Paths, Candidates.PathsAndDiffuse])];
        Blend = entrants.Contains(Candidates.Paths) && PathsSuffice(problem, entrants)
            ? BlendOf(Candidates.Paths)
            : BlendOf(entrants);
    }

    public Blend Blend { get; private set; }

    /// <summary>What is known of the mix's error; null where a model's own error variance is reported.</summary>
    public ErrorEvidence? Evidence =>
        users.Length > 1 || PathsAlone ? null : Blend.Evidence(folds.Whole[users[0]].NoiseVariance);

    // The estimate is then exactly the sum of the paths that are reported.
    private bool PathsAlone => Blend.WeightOf(Candidates.Paths) == 1;

    // The channel's energy over the noise variance is the risk of estimating it by zero.
    private double Energy => Judge(Candidates.Zero).Risk;

    private bool IsInaudible => users.Length == 1 && !PathsAlone && paths.All(fit => fit.Paths.Count == 0)
        && Blend.WeightOf(Candidates.Shared) + Blend.WeightOf(Candidates.Eigenmodes) < 0.5
        && Energy - Blend.Risk < Audible;

    /// <summary>
    /// Beside a loud user, powers are spread widely, and one who is lost in the noise may lie far below it. Such users
    /// get zero, since any other estimate would pass more noise than they have power.
    /// </summary>
    public static void MuteInaudible(IReadOnlyList<Contest> contests)
    {
        bool anyLoud = contests.Any(contest => contest.Energy > 10 * Math.Sqrt(contest.Blend.Measurements));
        foreach (Contest contest in contests.Where(contest => anyLoud && contest.IsInaudible))
        {
            contest.Blend = contest.BlendOf(Candidates.Zero);
        }
    }

    /// <summary>The estimates, for the weights that the blend has now.</summary>
    public IEnumerable<UserResult> Results(double calibration)
    {
        Dictionary<Candidate, double> weights = Candidates.All.ToDictionary(candidate => candidate, Blend.WeightOf);
        double risk = Blend.Risk / Blend.Measurements;
        bool clustered = weights[Candidates.Clusters] > weights[Candidates.Paths] + weights[Candidates.PathsAndDiffuse];
        IEnumerable<PropagationPath> Reported(int i) => clustered
            ? ClusterPaths.Of(folds.Whole.Clusters(users[i])).Select(path => path with { User = users[i] })
            : paths.ElementAtOrDefault(i)?.PathsOf(users[i]) ?? [];
        return Fits(calibration).Select((fit, i) => new UserResult(users[i], fit, [.. Reported(i)], weights, risk));
    }

    private Score Judge(Candidate candidate) =>
        scores.GetValueOrDefault(candidate) ?? (scores[candidate] = folds.Judge(candidate, users, team));

    private Blend BlendOf(params Candidate[] candidates) => new([.. candidates.Select(Judge)]);

    private bool PathsSuffice(ChannelProblem problem, Candidate[] entrants)
    {
        // Even a little of a candidate that cannot part these users would spoil paths that can.
        if (users.Length > 1)
        {
            return contamination.CanTrace(paths) && BlendOf(entrants).WeightOf(Candidates.Paths) > 0.5;
        }

        // The others are spared when the paths seem to leave nothing out, and the cheapest filter trails by well more
        // than the noise that they take in.
        (Score ofPaths, double freedom) = (Judge(Candidates.Paths), paths[0].DegreesOfFreedom);
        Candidate rival = entrants.Contains(Candidates.Subarrays) ? Candidates.Subarrays : Candidates.Spectrum;
        return problem.Antennas * problem.Subcarriers > SmallChannel
            && ofPaths.Risk < freedom + (1.5 * Math.Sqrt(ofPaths.Measurements))
            && Judge(rival).Risk - ofPaths.Risk > 2 * freedom
            && BlendOf(Candidates.Paths, rival).WeightOf(Candidates.Paths) > 0.8;
    }

    private CandidateFit[] Fits(double calibration)
    {
        CandidateFit[] fits = [.. users.Select((_, i) => PathsAlone ? CandidateFit.Of(paths[i]) : Blend.Fit(i))];
        if (users.Length == 1)
        {
            CandidateFit fit = folds.Complete(fits[0], users[0]);
            return [fit with { ErrorVariance = Evidence?.Variance(calibration) ?? fit.ErrorVariance }];
        }

        bool trusted = paths.Length == 0 || (PathsAlone && contamination.CanTrace(paths));
        return trusted ? fits : contamination.Temper(fits, paths, folds.Whole);
    }
}
