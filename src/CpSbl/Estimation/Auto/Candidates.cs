namespace CpSbl;

/// <summary>The models of a channel that auto weighs. A new one is one entry in <see cref="All"/>.</summary>
internal static class Candidates
{
    // More users than this are no terminal's antennas, and their eigenmodes would take long.
    private const int MostPeers = 64;

    public static Candidate Paths { get; } =
        new("paths", HasGeometry, (sample, k) => CandidateFit.Of(sample.Paths(k)))
        {
            IsFavourite = true,
            IsJoint = true,
        };

    public static Candidate PathsAndDiffuse { get; } =
        new("paths+diffuse", HasGeometry, (sample, k) => Beside(sample.Paths(k), sample, k, LearningSchedule.Smooth));

    public static Candidate Clusters { get; } =
        new("clusters", HasGeometry, Learning(LearningSchedule.Clustered)) { IsFavourite = true };

    public static Candidate Subarrays { get; } = new(
        "subarrays",
        problem => IsDigital(problem) && problem.Antennas >= 32,
        (sample, k) => sample.Spectra.OverSubarrays(sample[k]));

    public static Candidate Shared { get; } =
        new("shared", HasPeers, (sample, k) => new(sample.WithSharedSpectrum.ColumnsAt([k])));

    public static Candidate Eigenmodes { get; } =
        new("eigenmodes", HasPeers, (sample, k) => new(sample.WithEigenmodes.ColumnsAt([k])));

    public static Candidate Delays { get; } = new(
        "delays",
        problem => IsDigital(problem) && problem.Subcarriers > 1,
        (sample, k) => sample.Spectra.OverDelay(sample[k]));

    public static Candidate AngleDelay { get; } = new(
        "angle-delay",
        problem => HasGeometry(problem) && problem.Subcarriers > 1,
        (sample, k) => sample.Spectra.OverAngleAndDelay(sample[k], sample.Combiner, LearningSchedule.Clustered));

    public static Candidate White { get; } =
        new("white", _ => true, (sample, k) => sample.Spectra.White(sample[k], sample.Combiner)) { IsFavourite = true };

    public static Candidate Zero { get; } =
        new("zero", _ => true, (sample, _) => new(new(sample.Problem.Antennas, sample.Problem.Subcarriers)));

    public static IReadOnlyList<Candidate> All { get; } =
    [
        Paths,
        PathsAndDiffuse,
        new("direct+clusters", HasGeometry,
            (sample, k) => Beside(sample.StrongestPath(k), sample, k, LearningSchedule.Clustered)),
        Clusters,
        new("diffuse", HasGeometry, Learning(LearningSchedule.Smooth)),
        Subarrays,
        Shared,
        Eigenmodes,
        Delays,
        AngleDelay,
        new("sparse", problem => !IsDigital(problem), Learning(LearningSchedule.Sparse)),
        new("cp-sbl", problem => !HasGeometry(problem) || !problem.PilotStructure.IsOrthogonal,
            (sample, k) => CandidateFit.Of(sample.CrossPredictive, k)) { IsJoint = true },
        White,
        new("ls", problem => HasGeometry(problem) && !problem.PilotStructure.SeparatesUsers,
            (sample, k) => CandidateFit.Of(sample.LeastSquares, k)) { IsJoint = true },
        Zero,
    ];

    private static bool HasGeometry(ChannelProblem problem) => problem.Array is not null;

    private static bool IsDigital(ChannelProblem problem) => HasGeometry(problem) && problem.Combiner is null;

    private static bool HasPeers(ChannelProblem problem) => HasGeometry(problem)
        && problem is { Subcarriers: 1, Users: > 1 and <= MostPeers, PilotStructure.SeparatesUsers: true };

    private static Func<Sample, int, CandidateFit> Learning(LearningSchedule schedule) =>
        (sample, k) => sample.Spectra.OverAngle(sample[k], sample.Combiner, schedule);

    // Paths, plus a filter of what they leave.
    private static CandidateFit Beside(PathFit paths, Sample sample, int user, LearningSchedule schedule)
    {
        UserMeasurement rest = sample.Rest(user, paths.Channel);
        return new(paths.Channel + sample.Spectra.OverAngleAndDelay(rest, sample.Combiner, schedule).Channel);
    }
}
