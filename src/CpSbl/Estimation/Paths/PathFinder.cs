using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;
using CpSbl.Propagation;

namespace CpSbl.Estimation.Paths;

/// <summary>Fits paths, off any grid, to the measurements of one receiver. Safe to share between threads.</summary>
internal sealed class PathFinder
{
    public const int DefaultMaxPaths = 64;

    // A joint fit costs the square of its paths, so larger groups of users are despread, where their pilots allow.
    private const int MostJointUsers = 32;
    private const int MostJointPaths = 384;

    private readonly ChannelProblem problem;

    // Free gains say nothing of other frequencies, so only a plain problem has them.
    private readonly PathSearch? free;
    private readonly PathSearch? coherent;
    private readonly Combining combining;
    private readonly AntennaGroup[]? byPort;

    // Panels that stand close are searched as one array too.
    private readonly PathFinder? asOne;

    public PathFinder(ChannelProblem problem)
    {
        this.problem = problem;
        bool wideband = problem.FrequenciesHz.Any(frequency => frequency != problem.FrequenciesHz[0]);
        combining = new(problem);

        // Where outputs mix the panels, or the polarisations, only one gain for them all can be fitted.
        AntennaArray array = problem.Array!;
        AntennaGroup[]? Apart<TKey>(Func<ArrayPart, TKey> key) =>
            array.Parts.Count > 1 && AntennaGroup.Of(problem, key) is var groups && AntennaGroup.AreApart(groups)
                ? groups : null;
        (AntennaGroup[]? byPart, byPort) = (Apart(part => part), Apart(part => part.Port));
        free = problem.IsPlain ? new(new(problem, combining, coherent: false, byPart ?? byPort)) : null;
        coherent = wideband || free is null ? new(new(problem, combining, coherent: true, byPart ?? byPort)) : null;
        asOne = array is { Panels: > 1, IsCompact: true } ? new(problem.SeenBy(array.AsOne)) : null;
    }

    /// <summary>See <see cref="Pursuit.GivesUp"/>.</summary>
    public bool GivesUp { get; init; }

    /// <summary>
    /// Fits every user of any problem: together where their pilots overlap, and side by side where not.
    /// </summary>
    public static PathFit[] FitAll(
        ChannelProblem problem, Team team, int maxPaths, CancellationToken cancellationToken,
        IProgress<double>? progress = null)
    {
        PathFinder? shared = problem.IsPlain ? new(problem) : null;
        UserSet[]? sets = shared is null ? UserSet.Of(problem) : null;
        IReadOnlyList<UserMeasurement> despread = shared is null ? [] : problem.LeastSquares;
        int[][] groups = sets?.Select(set => set.Users).ToArray() ?? [.. problem.PilotStructure.Groups.SelectMany(
            group =>
                group.Length > MostJointUsers && problem.PilotStructure.SeparatesUsers ? group.Chunk(1) : [group])];
        var fits = new PathFit[problem.Users];
        int finished = 0;
        team.For(groups.Length, g =>
        {
            int[] users = groups[g];
            PathFit[] ofGroup = shared is not null && users.Length == 1
                ? [shared.Fit(despread[users[0]], cancellationToken, maxPaths)]
                : FitTogether(sets?[g] ?? UserSet.Of(problem, users), maxPaths, cancellationToken).Report();
            for (int i = 0; i < users.Length; i++)
            {
                fits[users[i]] = ofGroup[i];
            }

            progress?.Report((double)Interlocked.Add(ref finished, users.Length) / problem.Users);
        });
        return fits;
    }

    /// <summary>
    /// Fits some users together. The report, which evaluates them on the wanted grid, waits until asked for.
    /// </summary>
    public static (Pursuit Pursuit, Func<PathFit[]> Report) FitTogether(
        UserSet users, int maxPaths, CancellationToken cancellationToken)
    {
        (ScaledMeasurements measured, double[] units) = ScaledMeasurements.Of(users.Problem);
        Pursuit pursuit = new PathFinder(users.Problem).Pursue(measured, maxPaths, cancellationToken);
        return (pursuit, () => pursuit.Report().ForUsers(units));
    }

    /// <summary>Fits one user of a plain problem.</summary>
    public PathFit Fit(UserMeasurement user, CancellationToken cancellationToken, int maxPaths = DefaultMaxPaths)
    {
        using var scratch = new Scratch<double>();
        Pursuit pursuit = Pursue(ScaledMeasurements.Of(user, scratch), maxPaths, cancellationToken);
        return pursuit.Report().ForUsers([Math.Sqrt(user.NoiseVariance)])[0];
    }

    /// <summary>One user's strongest paths with free gains, without the cost of a report.</summary>
    public Pursuit Sketch(int user, int maxPaths, Scratch<double> scratch, CancellationToken cancellationToken) =>
        Pursue(free!, ScaledMeasurements.Of(problem.LeastSquares[user], scratch), maxPaths, cancellationToken);

    private Pursuit Pursue(
        PathSearch search, ScaledMeasurements measured, int maxPaths, CancellationToken cancellationToken)
    {
        // Paths may use up two thirds of the measurements.
        PathModel model = search.Model;
        double identifiable = measured.Entries / (1.5 * model.GainsPerPath + (0.75 * model.Parameters));
        double most = Math.Min(Math.Min((double)maxPaths * measured.Users, MostJointPaths), identifiable);
        return new Pursuit(search, measured, cancellationToken) { GivesUp = GivesUp }.Run(Math.Max(1, (int)most));
    }

    // Panels share their gains if that fits as well.
    private Pursuit Pursue(ScaledMeasurements measured, int maxPaths, CancellationToken cancellationToken)
    {
        Pursuit apart = WithOrWithoutDelays(measured, maxPaths, cancellationToken);
        if (asOne is not null)
        {
            Pursuit together = asOne.WithOrWithoutDelays(measured, maxPaths, cancellationToken);
            return together.Criterion < apart.Criterion ? together : apart;
        }

        return apart is { Converged: true, Fit.Waves.Length: > 0 } && apart.Model.Groups.Length > problem.Array!.Ports
            ? apart.Cohered(new(new(problem, combining, apart.Model.IsCoherent, byPort)), maxPaths * measured.Users)
            : apart;
    }

    // Delays are the stronger claim, so they are tried first, unless they explain little of the strongest direction.
    private Pursuit WithOrWithoutDelays(ScaledMeasurements measured, int maxPaths, CancellationToken cancellationToken)
    {
        Pursuit? delayed = coherent is null || (free is not null && !ShowsDelays(measured, cancellationToken)) ? null
            : Pursue(coherent, measured, maxPaths, cancellationToken);
        if (free is null || (delayed is { LeavesOnlyNoise: true, Converged: true } && IsThrifty(delayed)))
        {
            return delayed!;
        }

        Pursuit other = Pursue(free, measured, maxPaths, cancellationToken);
        return delayed is not null && delayed.Criterion <= other.Criterion ? delayed : other;
    }

    // Several delays in one direction can mimic its free gains, at a higher price than those would have.
    private bool IsThrifty(Pursuit delayed)
    {
        Wave[] waves = delayed.Fit.Waves;
        double halfBeamwidth = 0.25 / delayed.Model.Fronts.Radius;
        int directions = waves.Where((wave, l) =>
            !waves.Take(l).Any(other => other.Direction.Minus(wave.Direction).Length < halfBeamwidth)).Count();
        return waves.Length * coherent!.Threshold(0) <= directions * free!.Threshold(0);
    }

    private bool ShowsDelays(ScaledMeasurements measured, CancellationToken cancellationToken)
    {
        ScaledMeasurements loudest = measured.Only(Enumerable.Range(0, measured.Users).MaxBy(measured.MatchedEnergy));
        double Strongest(PathSearch search) => search.Strongest(loudest, 1e-9, 0, cancellationToken).Explained;

        // The best delay catches about this share of gains that are unrelated from one subcarrier to the next.
        double byChance = (Math.Log(problem.Subcarriers) + 1) / problem.Subcarriers;
        return Strongest(coherent!) > (Strongest(free!) - free!.Threshold(0)) * Math.Min(0.25, 2 * byChance);
    }
}
