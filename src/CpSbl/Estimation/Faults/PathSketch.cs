using CpSbl.Estimation.Measurements;
using CpSbl.Estimation.Paths;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Faults;

/// <summary>The strongest paths of some users: too few to follow the errors of single antennas.</summary>
/// <param name="Problem">Those users' measurements, in units in which the estimate lies on its blocks.</param>
/// <param name="Channels">H in each block.</param>
/// <param name="Paths">Their number.</param>
internal sealed record PathSketch(ChannelProblem Problem, ComplexMatrix[] Channels, int Paths)
{
    // More are a rich channel's, and cost more than they add.
    private const int MostPaths = 12;

    // A joint fit costs the square of its paths. Twelve is the most ports of an NR slot.
    private const int MostJointUsers = 12;

    // A path has about two degrees of freedom, so a sketch takes in at most a quarter of one antenna's error.
    private const int AntennasPerPath = 8;

    /// <summary>The energy that the paths leave.</summary>
    public double Misfit =>
        Problem.Blocks.Zip(Channels, (block, h) => (block.Received - block.Predicted(h)).SquaredNorm()).Sum();

    /// <summary>
    /// The sets of users that are worth a sketch: those who send, and share their pilots with few others.
    /// </summary>
    public static IEnumerable<UserSet> SetsOf(ChannelProblem problem) =>
        UserSet.Of(problem).Where(set => set.Users.Length <= MostJointUsers && set.Problem.Blocks.Count > 0);

    /// <param name="users">The users.</param>
    /// <param name="slack">The share of the power that errors of the chains may hold, and that counts as noise.</param>
    /// <param name="cancellationToken">Ends the work.</param>
    public static PathSketch Of(ChannelProblem users, double slack, CancellationToken cancellationToken)
    {
        // A chain's error is the same in every block, so it adds up over them as a path does.
        ChannelProblem problem = users.Only(users.Blocks);
        double power = problem.Received.Sum(y => y.SquaredNorm()) / problem.Entries;
        int most = Math.Clamp(problem.Outputs * Math.Min(problem.Blocks.Count, 4) / AntennasPerPath, 1, MostPaths);
        using var alone = new Team(1);
        PathFit[] fits = PathFinder.FitAll(
            problem.With(problem.Blocks, problem.NoiseVariance + (slack * power * problem.Blocks.Count)),
            alone,
            most,
            cancellationToken);
        return new(
            problem,
            [.. problem.Wanted.PointsOf(problem.Blocks).Select(
                point => ComplexMatrix.Create(problem.Antennas, fits.Length, (m, k) => fits[k].Channel[m, point]))],
            fits.Sum(fit => fit.Paths.Count));
    }
}
