using CpSbl.Dictionaries;
using CpSbl.Estimation.Hierarchical;
using CpSbl.Estimation.Measurements;
using CpSbl.Estimation.Posterior;
using CpSbl.Numerics;

namespace CpSbl;

/// <summary>
/// The base of the estimators that alternate between the exact Gaussian posterior of U and an update of each atom's
/// prior variance. They differ only in that update. Their objective is the negative log evidence.
/// </summary>
public abstract class HierarchicalEstimator : DictionaryEstimator
{
    private const double SinglePrecisionRange = 1e6;
    private const int SinglePrecisionOutputs = 96;

    private readonly HierarchicalOptions options;
    private readonly bool hasGeometry;

    private protected HierarchicalEstimator(ChannelDictionary dictionary, HierarchicalOptions options)
        : base(dictionary, options)
    {
        HierarchicalOptions.IterationsOption.Check(options.Iterations);
        this.options = options;
        hasGeometry = dictionary.Array is not null;
    }

    /// <summary>Gives an atom's next prior variance. <paramref name="state"/> is its own, and starts at 1.</summary>
    private protected abstract double Update(AtomPosterior atom, ref double state);

    internal sealed override ChannelEstimate Solve(
        ChannelProblem problem, AtomGrid grid, CancellationToken cancellationToken)
    {
        IReadOnlyList<int[]> groups = problem.PilotStructure.Groups;
        DirectPosterior<double>.RequireMemory(problem.Outputs, [.. groups.Select(users => users.Length)]);
        var balanced = new BalancedProblem(problem, pilotEnergy: 1);
        bool single = balanced.DynamicRange <= SinglePrecisionRange && problem.Outputs >= SinglePrecisionOutputs
            && !options.DoublePrecision;
        var variances = new DenseMatrix<double>(grid.Count, problem.Users);
        var objectives = new double[groups.Count][];
        int finished = 0;
        void Tick() =>
            options.Progress?.Report((double)Interlocked.Increment(ref finished) / (groups.Count * options.Iterations));

        using (var team = new Team(options.Threads))
        {
            team.For(groups.Count, g => objectives[g] = single
                ? Learn(new GroupPrior<float>(balanced, grid, groups[g]), variances, Tick, cancellationToken)
                : Learn(new GroupPrior<double>(balanced, grid, groups[g]), variances, Tick, cancellationToken));
        }

        return new LearntPrior(balanced, grid, variances).EstimateExactly(new(options.Seed), cancellationToken) with
        {
            Iterations = options.Iterations,
            Objective = [.. Enumerable.Range(0, options.Iterations).Select(i => objectives.Sum(ofGroup => ofGroup[i]))],
        };
    }

    // No more groups than symbols can be orthogonal, and even groups need the least. A matrix may yet prove tall.
    private protected sealed override void RequireRoom(int outputs, int users, int symbols)
    {
        int groups = Math.Min(users, symbols);
        DirectPosterior<double>.RequireMemory(
            hasGeometry ? outputs : 1, [.. Enumerable.Range(0, groups).Select(g => (users + g) / groups)]);
    }

    private double[] Learn<T>(
        GroupPrior<T> prior, DenseMatrix<double> learnt, Action tick, CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        double[] states = [.. Enumerable.Repeat(1.0, prior.Count)], objective = new double[options.Iterations];
        for (int iteration = 0; iteration < options.Iterations; iteration++)
        {
            objective[iteration] = prior.Infer(cancellationToken);
            for (int j = 0; j < prior.Count; j++)
            {
                prior.Set(j, Update(prior.PosteriorOf(j), ref states[j]));
            }

            tick();
        }

        prior.CopyTo(learnt);
        return objective;
    }
}
