namespace CpSbl;

/// <summary>One way to estimate a user's channel, and the problems that it serves.</summary>
internal sealed class Candidate(string name, Func<ChannelProblem, bool> serves, Func<Sample, int, CandidateFit> fit)
{
    public static Candidate Paths { get; } = new("paths", HasGeometry, (sample, user) => CandidateFit.Of(sample.Paths(user)))
    {
        IsFavourite = true,
        IsJoint = true,
    };

    public static Candidate PathsAndDiffuse { get; } = new("paths+diffuse", HasGeometry, (sample, user) =>
        Beside(sample.Paths(user), sample, user, LearningSchedule.Smooth));

    public static Candidate Clusters { get; } = new("clusters", HasGeometry, Learning(LearningSchedule.Clustered))
    {
        IsFavourite = true,
    };

    public static Candidate Subarrays { get; } = new("subarrays", problem => IsDigital(problem) && problem.Antennas >= 32,
        (sample, user) => sample.Spectra.OverSubarrays(sample[user]));

    public static Candidate AngleDelay { get; } = new("angle-delay", problem => HasGeometry(problem) && problem.Subcarriers > 1,
        (sample, user) => sample.Spectra.OverAngleAndDelay(sample[user], sample.Combiner, LearningSchedule.Clustered));

    /// <summary>Every candidate. A new one is one entry here.</summary>
    public static IReadOnlyList<Candidate> All { get; } =
    [
        Paths,
        PathsAndDiffuse,
        new("direct+clusters", HasGeometry, (sample, user) =>
            Beside(sample.StrongestPath(user), sample, user, LearningSchedule.Clustered)),
        Clusters,
        new("diffuse", HasGeometry, Learning(LearningSchedule.Smooth)),
        Subarrays,
        new("shared", HasPeers, (sample, user) => new(sample.WithSharedSpectrum.ColumnsAt([user]))),
        new("eigenmodes", HasPeers, (sample, user) => new(sample.WithEigenmodes.ColumnsAt([user]))),
        new("delays", problem => IsDigital(problem) && problem.Subcarriers > 1, (sample, user) => sample.Spectra.OverDelay(sample[user])),
        AngleDelay,
        new("sparse", problem => !IsDigital(problem), Learning(LearningSchedule.Sparse)),
        new("cp-sbl", problem => !HasGeometry(problem) || !problem.PilotStructure.IsOrthogonal,
            (sample, user) => CandidateFit.Of(sample.CrossPredictive, user)) { IsJoint = true },
        new("white", problem => !IsDigital(problem), Learning(LearningSchedule.Flat)),
        new("ls", problem => IsDigital(problem) || (HasGeometry(problem) && !problem.PilotStructure.SeparatesUsers),
            (sample, user) => CandidateFit.Of(sample.LeastSquares, user)) { IsJoint = true },
        new("zero", _ => true, (sample, _) => new(new(sample.Problem.Antennas, sample.Problem.Subcarriers))),
    ];

    public string Name => name;

    /// <summary>True for those that serve most channels, and keep their weight unless the evidence is clear.</summary>
    public bool IsFavourite { get; private init; }

    /// <summary>True for those that fit all users at once, and so need no pilots that separate them.</summary>
    public bool IsJoint { get; private init; }

    public bool Serves(ChannelProblem problem) => serves(problem);

    public CandidateFit Fit(Sample sample, int user) => fit(sample, user);

    private static bool HasGeometry(ChannelProblem problem) => problem.Array is not null;

    private static bool IsDigital(ChannelProblem problem) => HasGeometry(problem) && problem.Combiner is null;

    // More users than this are no terminal's antennas, and their eigenvectors would take long.
    private static bool HasPeers(ChannelProblem problem) =>
        HasGeometry(problem) && problem is { Subcarriers: 1, Users: > 1 and <= 64, PilotStructure.SeparatesUsers: true };

    private static Func<Sample, int, CandidateFit> Learning(LearningSchedule schedule) =>
        (sample, user) => sample.Spectra.OverAngle(sample[user], sample.Combiner, schedule);

    // Paths, plus a filter of what they leave.
    private static CandidateFit Beside(PathFit paths, Sample sample, int user, LearningSchedule schedule)
    {
        UserMeasurement rest = sample[user] with { Values = sample[user].Values - sample.Problem.Combine(paths.Channel) };
        return new(paths.Channel + sample.Spectra.OverAngleAndDelay(rest, sample.Combiner, schedule).Channel);
    }
}
