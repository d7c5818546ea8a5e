namespace CpSbl;

/// <summary>One user's estimate and paths, each candidate's weight in it, and its risk for each measurement.</summary>
internal sealed record UserResult(
    int User, CandidateFit Fit, IReadOnlyList<PropagationPath> Paths, Dictionary<Candidate, double> Weights, double Risk);

/// <summary>Scores the candidates for one user, or for several whom the pilots cannot separate.</summary>
internal sealed class Contest
{
    // Up to this many entries, a channel is cheap enough to try every candidate on.
    private const int SmallChannel = 128;

    private readonly Sample whole;
    private readonly int[] users;
    private readonly bool separable;
    private readonly PathFit[] paths;

    public Contest(Sample whole, Folds folds, int[] users, Team team)
    {
        ChannelProblem problem = whole.Problem;
        (this.whole, this.users, separable) = (whole, users, folds.Separates(users[0]));
        paths = problem.Array is null ? [] : [.. users.Select(whole.Paths)];
        Candidate[] entrants = [.. Candidate.All.Where(candidate => candidate.Serves(problem) && (separable || candidate.IsJoint))];

        // A search that ran out of paths is slow, and has shown that the channel is not a few of them.
        if (!paths.All(fit => fit.Converged))
        {
            entrants = [.. entrants.Except([Candidate.Paths, Candidate.PathsAndDiffuse])];
        }

        var scores = new Dictionary<Candidate, Score>();
        Score Judge(Candidate candidate) =>
            scores.GetValueOrDefault(candidate) ?? (scores[candidate] = folds.Judge(candidate, users, team));

        Candidate? rival = new[] { Candidate.AngleDelay, Candidate.Subarrays, Candidate.Clusters }.FirstOrDefault(entrants.Contains);
        bool pathsSuffice = problem.Antennas * problem.Subcarriers > SmallChannel && entrants.Contains(Candidate.Paths)
            && rival is not null && WinsClearly(Judge(Candidate.Paths), Judge(rival));
        Blend = new([.. (pathsSuffice ? [Candidate.Paths] : entrants).Select(Judge)]);
    }

    /// <summary>The mix that these users' own measurements favour.</summary>
    public Blend Blend { get; }

    /// <summary>The estimates, given each candidate's mean weight among the array's users.</summary>
    public IEnumerable<UserResult> Results(Func<Candidate, double> usual)
    {
        Blend blend = Blend.Towards(usual);
        Dictionary<Candidate, double> weights = Candidate.All.ToDictionary(candidate => candidate, blend.WeightOf);
        return users.Select((user, i) => new UserResult(
            user, Fit(blend, i), paths.Length == 0 ? [] : [.. paths[i].PathsOf(user)], weights, blend.Risk / blend.Measurements));
    }

    // The filter earns little weight, and trails by well more than the noise that the paths take in.
    private bool WinsClearly(Score ofPaths, Score ofFilter) =>
        new Blend([ofPaths, ofFilter]).WeightOf(Candidate.Paths) > 0.8
        && ofFilter.Risk - ofPaths.Risk > 2 * paths[0].DegreesOfFreedom;

    // Where paths have all the weight, the estimate is exactly the sum of those that are reported.
    private CandidateFit Fit(Blend blend, int place) =>
        blend.WeightOf(Candidate.Paths) == 1 ? CandidateFit.Of(paths[place])
        : separable ? blend.Fit(place) with { ErrorVariance = blend.ErrorVariance(whole[users[place]].NoiseVariance) }
        : blend.Fit(place);
}
