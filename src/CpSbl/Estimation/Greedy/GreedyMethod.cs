using CpSbl.Estimation.Measurements;
using CpSbl.Estimation.Paths;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Greedy;

/// <summary>
/// What P-SOMP and P-SIGW share: their count of atoms, and that they are defined for one user at a time.
/// </summary>
internal static class GreedyMethod
{
    private const string Mixed = "This method works on one user at a time, and P does not separate the users, so "
        + "their channels stay mixed. Use auto.";

    public static Key Atoms { get; } =
        new("atoms", KeyKind.Integer, 0, 0, Limits.Antennas,
            "atoms to pick for each user; 0 picks until only noise is left");

    public static int? AtomsIn(MethodSetup setup) => setup[Atoms] > 0 ? (int)setup[Atoms] : null;

    public static void CheckAtoms(int? atoms) => Require.Count(atoms ?? 1, Limits.Antennas, Atoms.Name);

    /// <summary>Runs <paramref name="estimate"/> on each user's despread measurement.</summary>
    public static ChannelEstimate ForEachUser(
        ChannelProblem problem, EstimatorOptions options, Func<int, UserMeasurement, UserEstimate> estimate)
    {
        IReadOnlyList<UserMeasurement> users = problem.LeastSquares;
        var estimates = new UserEstimate[users.Count];
        int finished = 0;
        using var team = new Team(options.Threads);
        team.For(users.Count, k =>
        {
            estimates[k] = estimate(k, users[k]);
            options.Progress?.Report((double)Interlocked.Increment(ref finished) / users.Count);
        });
        return UserEstimate.Join(estimates) with
        {
            Warnings = problem.PilotStructure.SeparatesUsers ? [] : [Mixed],
        };
    }
}
