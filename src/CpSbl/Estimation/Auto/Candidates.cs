using System.Diagnostics;
using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Auto;

/// <summary>The models of a channel that auto weighs. A new one is one entry in <see cref="All"/>.</summary>
internal static class Candidates
{
    // More users than this are no terminal's antennas, and their eigenmodes would take long.
    private const int MostPeers = 64;

    // Users who share less of their power than this gain next to nothing from each other.
    private const double LeastSharedPower = 0.2;

    // Fewer outputs of a combiner fix the shapes of clusters no better than a spectrum, at several times its cost.
    private const int FewestOutputs = 48;

    // Names that programs may ask for, and whose models are now among the others.
    private static readonly string[] Retired =
        ["paths+diffuse", "direct+clusters", "diffuse", "shared", "delays", "angle-delay"];

    public static Candidate Paths { get; } =
        new("paths", HasGeometry, (sample, k) => CandidateFit.Of(sample.Paths(k))) { IsJoint = true };

    public static Candidate Clusters { get; } = new(
        "clusters",
        problem => HasGeometry(problem) && problem is { Subcarriers: 1, Combiner: null or { Rows: >= FewestOutputs } },
        (sample, k) => CandidateFit.Of(sample.Clusters(k)))
    {
        IsCostly = true,
    };

    public static Candidate Spectrum { get; } = new("spectrum", HasGeometry, OverAngle) { IsCostly = true };

    public static Candidate Subarrays { get; } = new(
        "subarrays",
        problem => HasGeometry(problem) && problem is { Combiner: null, Antennas: >= 32 },
        (sample, k) => sample.Spectra.OverSubarrays(sample[k]));

    public static Candidate Eigenmodes { get; } =
        new("eigenmodes", UsersFadeTogether, (sample, k) => new(sample.WithEigenmodes.ColumnsAt([k])));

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
        new("white", _ => true, (sample, k) => sample.Spectra.White(sample[k], sample.Combiner));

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
        Clusters,
        Spectrum,
        Subarrays,
        Eigenmodes,
        Terminal,
        new("sparse", problem => !HasGeometry(problem), OverAngle),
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

    // Sums a user's squared correlations with the others. By chance, each is 1 / outputs.
    private static bool UsersFadeTogether(ChannelProblem problem)
    {
        if (!HasGeometry(problem)
            || problem is not { Subcarriers: 1, Users: > 1 and <= MostPeers, PilotStructure.SeparatesUsers: true })
        {
            return false;
        }

        ComplexMatrix z = Matrices.SideBySide([.. problem.LeastSquares.Select(
            user => 1 / Math.Sqrt(user.Values.SquaredNorm() + double.Epsilon) * user.Values)]);
        double shared = ((z.Adjoint() * z).SquaredNorm() / z.Columns) - 1;
        return shared - ((z.Columns - 1.0) / z.Rows) > LeastSharedPower;
    }

    private static CandidateFit OverAngle(Sample sample, int user) =>
        sample.Spectra.OverAngle(sample[user], sample.Combiner);
}
