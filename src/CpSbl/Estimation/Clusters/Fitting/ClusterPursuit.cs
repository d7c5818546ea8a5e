using System.Diagnostics.CodeAnalysis;
using CpSbl.Estimation.Grids;
using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Clusters;

/// <summary>
/// Finds some users' clusters: adds those that the residual shows, refits each against the others, and splits those
/// that hold two, for as long as that raises the posterior. Clusters stay narrow until no more are found, since a wide
/// one swallows its neighbours, and no later step gets them apart.
/// </summary>
internal sealed class ClusterPursuit
{
    // These only bound the time. Channels of the standards take about ten rounds, and 20 to 40 clusters a user.
    private const int MostRounds = 40;
    private const int MostPerUser = 96;

    // A round adds detections down to this share of the best one's evidence: weaker ones may be its side lobes, which
    // lie 13 dB under it.
    private const double RoundShare = 0.1;

    // Refitting lifts a detection's evidence by up to this much, and one that falls this short of zero is given up.
    private const double Slack = 3;

    private readonly ClusterScan scan;
    private readonly HashSet<(int, Spread, Spread, double, double)> triedSplits = [];
    private readonly CancellationToken cancellationToken;
    private ShapePrior prior;
    private bool squintIsSettled;
    private bool narrow = true;

    /// <param name="problem">The users' measurements. Its noise variance is the least that there can be.</param>
    /// <param name="cancellationToken">Ends the work.</param>
    public ClusterPursuit(ChannelProblem problem, CancellationToken cancellationToken)
    {
        var grid = new ElementGrid(problem);
        var model = new ClusterModel(new(grid), new(grid), Squints: false);
        (Set, scan, this.cancellationToken) = (new(model), new(model), cancellationToken);

        // Squint of a quarter turn would hide a path from a search that left it out.
        Set.Switch(model with { Squints = Set.Model.SquintTurns > 0.25 && SquintMatters });
        UpdateNoise();
    }

    public ClusterSet Set { get; }

    /// <summary>The variance of all that the clusters leave: noise, and any channel without structure.</summary>
    public double Noise { get; private set; }

    /// <summary>False if a limit on clusters or rounds ended the search.</summary>
    public bool Converged { get; private set; }

    private ChannelProblem Problem => Set.Model.Grid.Problem;

    private ClusterRefit Refit => new(Set.Model, prior, Noise, narrow);

    private bool SpansGrid => Set.Model.Grid.Count > 1;

    // Only clusters with both a direction and a delay are many enough to gain from joint steps for their gains.
    private bool StepsJointly => SpansGrid && Set.Model.Array.Fronts is not null;

    private bool IsFull => Set.Clusters.Count >= MostPerUser * Problem.Users;

    // The mean squared phase of squint is about a tenth of its largest.
    private bool SquintMatters => Math.Pow(Math.Tau * Set.Model.SquintTurns, 2) / 10
        * Problem.Received.Sum(y => y.SquaredNorm()) > Problem.NoiseVariance;

    /// <summary>Runs to the end, or until <paramref name="giveUp"/> says so before a round.</summary>
    public void Run(Func<bool> giveUp)
    {
        for (int round = 0; round < MostRounds && !Converged && !giveUp(); round++)
        {
            int added = Add(leastOdds: 0);
            Set.Solve(Set.Clusters, Noise, steps: StepsJointly ? 2 : 0);
            Sweep();
            if (narrow && !squintIsSettled && SquintMatters)
            {
                WeighSquint();
            }

            if (added == 0 || round == MostRounds / 2)
            {
                Converged = !narrow && Split() + added == 0;
                (bool released, narrow) = (narrow, false);
                Sweep(all: released);
            }
        }

        if (StepsJointly && Converged)
        {
            Solve();
            Sweep(all: true);
        }

        Solve();
        Converged &= !IsFull;
    }

    /// <summary>After a run: beside certain clusters, doubtful ones are worth keeping at their probability.</summary>
    public void AddDoubtful()
    {
        if (Converged && Set.Clusters.Count > 0 && Add(Cluster.DoubtfulOdds) > 0)
        {
            Solve();
        }
    }

    private void Solve()
    {
        Set.Solve(Set.Clusters, Noise, steps: Set.Model.Grid.Combining.IsIdentity ? 5 : 20);
        UpdateNoise();
    }

    // What the clusters do not yet explain counts as noise, so that the strong ones settle before the weak are sought.
    [MemberNotNull(nameof(prior))]
    private void UpdateNoise()
    {
        double freedom = Set.Clusters.Sum(cluster => cluster.Freedom(Noise) + 1), entries = Set.Model.Grid.Entries;
        Noise = Problem.NoiseVariance
            * (1 + UnitNoise.Excess(Set.Misfit / Problem.NoiseVariance, entries, Math.Min(freedom, 0.75 * entries)));
        prior = new(Set.Model, Set.Clusters, Noise);
    }

    // Where it makes no difference, the cheaper model stands.
    private void WeighSquint()
    {
        double Cost() => (Set.Misfit / Noise) + (Set.Model.Squints ? 1 : 0);
        double before = Cost();
        Set.Attempt(Cost, () =>
        {
            Set.Switch(Set.Model with { Squints = !Set.Model.Squints });
            squintIsSettled = Math.Abs(Cost() - before) > ShapePrior.Decisive;
        });
    }

    // A scan gives one detection for each delay and shift, so where those are few, a round takes several scans.
    private int Add(double leastOdds)
    {
        (int added, double least, int scans) = (0, 0, Set.Model.Grid.Scan.Cells < 16 ? 8 : 1);
        for (; scans > 0 && Detections() is [var best, ..] all; scans--)
        {
            least = Math.Max(least, RoundShare * best.Evidence);
            int more = Add(all.TakeWhile(detection => detection.Evidence >= least), leastOdds);
            more = added + more > 0 ? more
                : Add(all.SkipWhile(detection => detection.Evidence >= least), leastOdds);
            (added, scans) = (added + more, more > 0 ? scans : 0);
        }

        UpdateNoise();
        return added;
    }

    // Detections come in order of promise, so after a few failures for each user the rest would fail too.
    private int Add(IEnumerable<Detection> detections, double leastOdds)
    {
        int added = 0, failures = 0;
        foreach (Detection detection in detections.TakeWhile(_ => !IsFull && failures < 4 * Problem.Users))
        {
            if (Grow(detection.Shape, detection.Power) is { } found && found.Evidence > leastOdds)
            {
                Commit(null, Ambiguities(found.Shape).Select(shape => Grow(shape, found.Power)).Prepend(found)
                    .MaxBy(cluster => cluster?.Evidence ?? leastOdds));
                added++;
            }
            else
            {
                failures++;
            }
        }

        return added;
    }

    private Detection[] Detections()
    {
        using var scratch = new Scratch<double>();
        SplitMatrix<double> residual = Set.AtAntennas(scratch);
        Aliases aliases = Set.Model.Grid.Aliases;
        return [.. Enumerable.Range(0, Problem.Users).Where(user => !aliases.Repeats(user))
            .SelectMany(user => scan.Detect(user, residual, Noise, narrow))
            .Select(each => each with { Shape = each.Shape with { Tap = aliases.Nearest(each.Shape.Tap) } })
            .Where(each => each.Evidence > prior.Cost(each.Shape) - Slack)
            .OrderByDescending(each => each.Evidence)];
    }

    // The main lobes of which a shape may be a side lobe. Squint tells an array's grating lobes apart.
    private IEnumerable<ClusterShape> Ambiguities(ClusterShape shape) =>
    [
        .. Set.Model.Grid.Aliases.Nearer(shape.Tap, identical: false).Take(4).Select(tap => shape with { Tap = tap }),
        .. (Set.Model.HasSquint(shape) ? Set.Model.Array.Fronts!.Aliases(shape.Wave) : [])
            .Select(wave => shape with { Wave = wave }),
    ];

    // A new cluster, refitted until its shape settles, that has not been taken out of the residual.
    private Cluster? Grow(ClusterShape shape, double power)
    {
        using var scratch = new Scratch<double>();
        SplitMatrix<double> residual = Set.AtAntennas(scratch);
        ClusterRefit refit = Refit;
        Cluster? best = null;
        for (int pass = 0; pass < 6 && refit.Seed(shape, power) is { } seed; pass++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            (double before, best) = (best?.Evidence ?? double.NegativeInfinity, refit.Improve(seed, residual));
            (shape, power) = (best.Shape, best.Power);
            if (best.Evidence < Math.Max(-Slack, before + 1 + (0.02 * Math.Abs(best.Evidence))))
            {
                break;
            }
        }

        return best;
    }

    private void Sweep(bool all = false)
    {
        foreach (Cluster cluster in Set.Clusters.ToArray())
        {
            using var scratch = new Scratch<double>();
            if (all || !cluster.IsSettled
                || Set.Disturbance(cluster, Set.AtAntennas(scratch), Noise) > ClusterRefit.Negligible)
            {
                Improve(cluster);
            }
        }

        UpdateNoise();
    }

    // A cluster leaves at lower odds than it came at, so that none comes and goes for ever.
    private Cluster? Improve(Cluster cluster)
    {
        cancellationToken.ThrowIfCancellationRequested();
        using var scratch = new Scratch<double>();
        Cluster next = Refit.Improve(cluster, Set.AtAntennas(scratch));
        return Commit(cluster, next.Evidence > -1 ? next : null);
    }

    private Cluster? Commit(Cluster? old, Cluster? next)
    {
        // Where front ends differ, the gains were fitted through their mean.
        Set.Replace(old, next);
        return next is null || Set.Model.Grid.Combining.IsShared ? next : Set.Solve([next], Noise, steps: 2)[0];
    }

    // On a single element splits take a third of the time, and gain nothing unless a combiner has blurred the scan.
    private int Split()
    {
        bool pays = SpansGrid || !Set.Model.Grid.Combining.Mean.IsDiagonal;
        int splits = Set.Clusters.ToArray().Where(cluster => pays && IsUntried(cluster))
            .Count(cluster => Halves.Of(cluster.Shape, Set.Model.Array)
                .Any(halves => Set.Attempt(() => Set.Cost(prior, Noise), () => Divide(cluster, halves))));
        UpdateNoise();
        return splits;
    }

    // A cluster that is within about half a cell of one that was tried, and as wide, would fare the same.
    private bool IsUntried(Cluster cluster) => cluster.Shape is var shape && triedSplits.Add((
        shape.Tap.User, shape.OverGrid, shape.OverArray,
        Math.Round(2 * shape.Tap.Delay), Math.Round(shape.Wave.Direction.Y * Set.Model.Array.Span(0))));

    private void Divide(Cluster cluster, ClusterShape[] halves)
    {
        Set.Replace(cluster, null);
        Cluster[] parts = [.. halves.Select(shape => Refit.Seed(shape, cluster.Power / 2)).OfType<Cluster>()];
        Array.ForEach(parts, part => Set.Replace(null, part));
        for (int pass = 0; pass < 2; pass++)
        {
            parts = [.. parts.Select(Improve).OfType<Cluster>()];
        }
    }
}
