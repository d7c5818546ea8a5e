using System.Diagnostics;

namespace CpSbl;

/// <summary>The models of a channel that auto weighs. A new one is one entry in <see cref="All"/>.</summary>
internal static class Candidates
{
    // More users than this are no terminal's antennas, and their eigenmodes would take long.
    private const int MostPeers = 64;

    // Fewer outputs of a combiner fix the shapes of clusters no better than a spectrum, at several times its cost.
    private const int FewestOutputs = 48;

    // Names that programs may ask for, and whose models are now among the clusters'.
    private static readonly string[] Retired = ["direct+clusters", "diffuse", "delays", "angle-delay"];

    public static Candidate Paths { get; } =
        new("paths", HasGeometry, (sample, k) => CandidateFit.Of(sample.Paths(k)))
        {
            IsFavourite = true,
            IsJoint = true,
        };

    public static Candidate PathsAndDiffuse { get; } = new("paths+diffuse", HasGeometry, (sample, k) =>
    {
        ComplexMatrix paths = sample.Paths(k).Channel;
        return new(
            paths + sample.Spectra.OverAngle(sample.Rest(k, paths), sample.Combiner, LearningSchedule.Smooth).Channel);
    });

    public static Candidate Clusters { get; } = new(
        "clusters",
        problem => HasGeometry(problem) && problem is { Subcarriers: 1, Combiner: null or { Rows: >= FewestOutputs } },
        (sample, k) => CandidateFit.Of(sample.Clusters(k)))
    {
        IsFavourite = true,
    };

    public static Candidate Spectrum { get; } =
        new("spectrum", HasGeometry, Learning(LearningSchedule.Clustered)) { IsFavourite = true };

    public static Candidate Subarrays { get; } = new(
        "subarrays",
        problem => HasGeometry(problem) && problem is { Combiner: null, Antennas: >= 32 },
        (sample, k) => sample.Spectra.OverSubarrays(sample[k]));

    public static Candidate Shared { get; } =
        new("shared", HasPeers, (sample, k) => new(sample.WithSharedSpectrum.ColumnsAt([k])));

    public static Candidate Eigenmodes { get; } =
        new("eigenmodes", HasPeers, (sample, k) => new(sample.WithEigenmodes.ColumnsAt([k])));

    /// <summary>Weighed only by <see cref="TerminalAuto"/>.</summary>
    public static Candidate Terminal { get; } = new("terminal", _ => false, (_, _) => throw new UnreachableException());

    public static Candidate CrossPredictive { get; } = new(
        "cp-sbl",
        problem => !HasGeometry(problem) || !problem.PilotStructure.IsOrthogonal,
        (sample, k) => CandidateFit.Of(sample.CrossPredictive, k))
    {
        IsJoint = true,
    };

    public static Candidate White { get; } =
        new("white", _ => true, (sample, k) => sample.Spectra.White(sample[k], sample.Combiner)) { IsFavourite = true };

    public static Candidate LeastSquares { get; } = new(
        "ls",
        problem => HasGeometry(problem) && !problem.PilotStructure.SeparatesUsers,
        (sample, k) => CandidateFit.Of(sample.LeastSquares, k))
    {
        IsJoint = true,
    };

    public static Candidate Zero { get; } =
        new("zero", _ => true, (sample, _) => new(new(sample.Problem.Antennas, sample.Problem.Subcarriers)));

    public static IReadOnlyList<Candidate> All { get; } =
    [
        Paths,
        PathsAndDiffuse,
        Clusters,
        Spectrum,
        Subarrays,
        Shared,
        Eigenmodes,
        Terminal,
        new("sparse", problem => !HasGeometry(problem), Learning(LearningSchedule.Sparse)),
        CrossPredictive,
        White,
        LeastSquares,
        Zero,
    ];

    /// <summary>Every name that an estimate may be asked for, with its weight for each user.</summary>
    public static Dictionary<string, IReadOnlyList<double>> Weights(int users, Func<Candidate, int, double> weight)
    {
        IReadOnlyList<double> ByUser(Func<int, double> of) => [.. Enumerable.Range(0, users).Select(of)];
        return All.Select(candidate => (candidate.Name, ByUser(k => weight(candidate, k))))
            .Concat(Retired.Select(name => (name, ByUser(_ => 0))))
            .ToDictionary();
    }

    private static bool HasGeometry(ChannelProblem problem) => problem.Array is not null;

    private static bool HasPeers(ChannelProblem problem) => HasGeometry(problem)
        && problem is { Subcarriers: 1, Users: > 1 and <= MostPeers, PilotStructure.SeparatesUsers: true };

    private static Func<Sample, int, CandidateFit> Learning(LearningSchedule schedule) =>
        (sample, k) => sample.Spectra.OverAngle(sample[k], sample.Combiner, schedule);
}
