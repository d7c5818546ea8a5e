namespace CpSbl;

/// <summary>One user's estimate and paths, each candidate's weight in it, and its risk for each measurement.</summary>
internal sealed record UserResult(
    int User, CandidateFit Fit, IReadOnlyList<PropagationPath> Paths, Dictionary<Candidate, double> Weights, double Risk);

/// <summary>Scores the candidates for one user, or for several whom the pilots cannot separate.</summary>
internal sealed class Contest
{
    // Up to this many entries, a channel is cheap enough to try every candidate on.
    private const int SmallChannel = 128;

    // The first of these that serves a problem is the cheapest filter that uses its structure.
    private static readonly Candidate[] Rivals = [Candidate.AngleDelay, Candidate.Subarrays, Candidate.Clusters];

    private readonly Sample whole;
    private readonly int[] users;
    private readonly PathFit[] paths;
    private readonly Contamination contamination;

    public Contest(Sample whole, Folds folds, int[] users, Team team)
    {
        ChannelProblem problem = whole.Problem;
        (this.whole, this.users, contamination) = (whole, users, new(problem, users));
        paths = problem.Array is null ? [] : [.. users.Select(whole.Paths)];
        Candidate[] entrants = [.. Candidate.All.Where(candidate => candidate.Serves(problem) && (users.Length == 1 || candidate.IsJoint))];

        // A search that ran out of paths is slow, and has shown that the channel is not a few of them.
        if (!paths.All(fit => fit.Converged))
        {
            entrants = [.. entrants.Except([Candidate.Paths, Candidate.PathsAndDiffuse])];
        }

        var scores = new Dictionary<Candidate, Score>();
        Score Judge(Candidate candidate) =>
            scores.GetValueOrDefault(candidate) ?? (scores[candidate] = folds.Judge(candidate, users, team));

        bool pathsSuffice = entrants.Contains(Candidate.Paths) && (users.Length > 1
            ? contamination.CanTrace(paths) && new Blend([.. entrants.Select(Judge)]).WeightOf(Candidate.Paths) > 0.5
            : problem.Antennas * problem.Subcarriers > SmallChannel
                && WinsClearly(Judge(Candidate.Paths), Judge(Rivals.First(entrants.Contains))));
        Blend = new([.. (pathsSuffice ? [Candidate.Paths] : entrants).Select(Judge)]);
    }

    public Blend Blend { get; }

    /// <summary>What is known of the mix's error; null where a model's own error variance is reported.</summary>
    public ErrorEvidence? Evidence => users.Length > 1 || PathsAlone ? null : Blend.Evidence(whole[users[0]].NoiseVariance);

    // The estimate is then exactly the sum of the paths that are reported.
    private bool PathsAlone => Blend.WeightOf(Candidate.Paths) == 1;

    /// <summary>The estimates, for the weights that the blend has now.</summary>
    public IEnumerable<UserResult> Results(double calibration)
    {
        Dictionary<Candidate, double> weights = Candidate.All.ToDictionary(candidate => candidate, Blend.WeightOf);
        return Fits(calibration).Select((fit, i) => new UserResult(
            users[i], fit, paths.Length == 0 ? [] : [.. paths[i].PathsOf(users[i])], weights, Blend.Risk / Blend.Measurements));
    }

    // The filter earns little weight, and trails by well more than the noise that the paths take in.
    private bool WinsClearly(Score ofPaths, Score ofFilter) =>
        new Blend([ofPaths, ofFilter]).WeightOf(Candidate.Paths) > 0.8
        && ofFilter.Risk - ofPaths.Risk > 2 * paths[0].DegreesOfFreedom;

    private CandidateFit[] Fits(double calibration)
    {
        CandidateFit[] fits = [.. users.Select((_, i) => PathsAlone ? CandidateFit.Of(paths[i]) : Blend.Fit(i))];
        if (Evidence is { } evidence)
        {
            return [fits[0] with { ErrorVariance = evidence.Variance(calibration) }];
        }

        bool trusted = users.Length == 1 || paths.Length == 0 || (PathsAlone && contamination.CanTrace(paths));
        return trusted ? fits : contamination.Temper(fits, paths, whole);
    }
}
