using CpSbl.Estimation.Grids;
using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Clusters;

/// <summary>
/// All users' clusters, fitted without the subcarriers that hold junk. A subcarrier that stands out of the residual is
/// set aside before clusters can be spent on it, and is taken back if the fit to the others predicts it after all.
/// </summary>
internal sealed class ClusterFinder
{
    // Each restart finds junk at a lower level than the last.
    private const int MostRestarts = 5;

    private readonly ChannelProblem whole;
    private readonly CancellationToken cancellationToken;

    /// <param name="problem">The measurements. Its noise variance is the least that there can be.</param>
    /// <param name="options">The threads and the progress.</param>
    /// <param name="cancellationToken">Ends the work.</param>
    public ClusterFinder(ChannelProblem problem, EstimatorOptions options, CancellationToken cancellationToken)
    {
        (whole, this.cancellationToken) = (problem, cancellationToken);
        int[] suspects = [];
        for (int restart = 0; Fit(suspects, restart < MostRestarts, options) is [_, ..] more; restart++)
        {
            suspects = [.. suspects.Union(more).Where(s => !IsLastOfSomeUser(s, suspects.Union(more)))];
        }

        Junk = [.. suspects.Where(IsJunk).Order()];
        if (Junk.Length < suspects.Length)
        {
            Fit(Junk, screens: false, options);
        }
    }

    public ClusterFit[] Fits { get; private set; } = [];

    /// <summary>The subcarriers that were left out.</summary>
    public int[] Junk { get; }

    /// <summary>The variance of all that the clusters leave.</summary>
    public double Noise => Fits.Sum(fit => fit.Pursuit.Noise * fit.Users.Problem.Entries)
        / Fits.Sum(fit => fit.Users.Problem.Entries);

    private static int[] Outliers(ClusterSet set) => JunkTest.Outliers(set.Model.Grid.Blocks.Select((block, e) =>
        (block.Subcarrier, Vectors.SquaredNorm(set.Residual[e]), (double)block.FrontEnd.Measured)));

    // Returns further suspects, if one of the fits was given up for them.
    private int[] Fit(int[] without, bool screens, EstimatorOptions options)
    {
        UserSet[] sets = UserSet.Of(whole.Without(without));
        (Fits, int[][] suspects, int finished) = (new ClusterFit[sets.Length], new int[sets.Length][], 0);
        using var team = new Team(options.Threads);
        team.For(sets.Length, g =>
        {
            var pursuit = new ClusterPursuit(sets[g].Problem, cancellationToken);
            pursuit.Run(giveUp: () => (suspects[g] = screens ? Outliers(pursuit.Set) : []).Length > 0);
            Fits[g] = new(sets[g], pursuit);
            options.Progress?.Report((double)Interlocked.Add(ref finished, sets[g].Users.Length) / whole.Users);
        });
        return [.. suspects.SelectMany(each => each)];
    }

    // A user who sends only on loud subcarriers is loud, not jammed.
    private bool IsLastOfSomeUser(int subcarrier, IEnumerable<int> suspects) => whole.Without([.. suspects])
        .SilentUsers().Any(k => whole.Blocks.Any(block => block.Subcarrier == subcarrier && block.Carries(k)));

    private bool IsJunk(int subcarrier)
    {
        double energy = 0, expected = 0, entries = 0;
        foreach (Block block in whole.Blocks.Where(block => block.Subcarrier == subcarrier))
        {
            var predicted = new GridEstimate(
                new([block], whole.NoiseVariance) { Wanted = new([block.FrequencyHz], [block.TimeSeconds]) });
            Array.ForEach(Fits, fit => fit.Evaluate(predicted, cancellationToken));
            energy += (block.Received - block.Predicted(predicted.Channels[0])).SquaredNorm();
            expected += (Noise * block.Entries) + Enumerable.Range(0, whole.Users).Sum(k => block.FrontEnd.Energy
                * block.Pilots.RowsAt([k]).SquaredNorm() * predicted.Variances[0].Column(k).ToArray().Average());
            entries += block.Entries;
        }

        return energy > JunkTest.Bound(entries) * expected;
    }
}
