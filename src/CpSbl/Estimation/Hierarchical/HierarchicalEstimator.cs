namespace CpSbl;

/// <summary>
/// The base of the estimators that alternate between the exact Gaussian posterior of U and an update of each atom's
/// prior variance. They differ only in that update. Their objective is the negative log evidence.
/// </summary>
public abstract class HierarchicalEstimator : DictionaryEstimator
{
    private const int ErrorDraws = 8;
    private const int SinglePrecisionOutputs = 96;

    private readonly HierarchicalOptions options;

    private protected HierarchicalEstimator(ChannelDictionary dictionary, HierarchicalOptions options)
        : base(dictionary, options)
    {
        HierarchicalOptions.IterationsOption.Check(options.Iterations);
        this.options = options;
    }

    /// <summary>Gives an atom's next prior variance. <paramref name="state"/> is its own, and starts at 1.</summary>
    private protected abstract double Update(AtomPosterior atom, ref double state);

    internal sealed override ChannelEstimate Solve(
        ChannelProblem problem, AtomGrid grid, CancellationToken cancellationToken)
    {
        var balanced = new BalancedProblem(problem, pilotEnergy: 1);
        IReadOnlyList<int[]> groups = problem.PilotStructure.Groups;
        DirectPosterior<double>.RequireMemory(problem.Outputs, groups.Max(users => users.Length));
        bool single = !options.DoublePrecision && balanced.FitsSinglePrecision
            && problem.Outputs >= SinglePrecisionOutputs;
        var variances = new DenseMatrix<double>(grid.Count, problem.Users);
        var objectives = new double[groups.Count][];
        int finished = 0;
        void Tick() =>
            options.Progress?.Report((double)Interlocked.Increment(ref finished) / (groups.Count * options.Iterations));

        using (var team = new Team(options.Threads))
        {
            team.For(groups.Count, g => objectives[g] = single
                ? Learn(new UserGroup<float>(balanced, groups[g]), balanced, grid, variances, Tick, cancellationToken)
                : Learn(new UserGroup<double>(balanced, groups[g]), balanced, grid, variances, Tick,
                    cancellationToken));
        }

        Func<int, PosteriorMean> posterior = UserGroup<double>.PosteriorOf(balanced, grid, variances);
        return PosteriorSummary.Estimate(balanced, grid, variances, posterior, ErrorDraws, new(options.Seed),
            cancellationToken) with
        {
            Iterations = options.Iterations,
            Objective = [.. Enumerable.Range(0, options.Iterations).Select(i => objectives.Sum(ofGroup => ofGroup[i]))],
        };
    }

    private double[] Learn<T>(
        UserGroup<T> group, BalancedProblem problem, AtomGrid grid, DenseMatrix<double> learnt, Action tick,
            CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Atoms<T>[] sensing = problem.Original.Sensing<T>(grid);
        SplitMatrix<T>[] measurements = [.. problem.Received.Select(group.Despread)];
        double[] gains = [.. group.Users.SelectMany(k => Enumerable.Repeat(problem.Gains[k], grid.Count))];
        double[] priors = [.. gains.Select(_ => 1.0)], states = [.. priors], objective = new double[options.Iterations];
        T[] variances = [.. gains.Select(T.CreateTruncating)], correlations = new T[gains.Length];
        T[] sensitivities = new T[gains.Length];

        for (int iteration = 0; iteration < options.Iterations; iteration++)
        {
            Array.Clear(correlations);
            Array.Clear(sensitivities);
            for (int s = 0; s < sensing.Length; s++)
            {
                cancellationToken.ThrowIfCancellationRequested();
                objective[iteration] += group.Accumulate(sensing[s], variances, measurements[s], correlations,
                    sensitivities);
            }

            for (int j = 0; j < gains.Length; j++)
            {
                var atom = new AtomPosterior(
                    priors[j], gains[j] * double.CreateTruncating(correlations[j]),
                        gains[j] * double.CreateTruncating(sensitivities[j]), sensing.Length);

                // The floor, 120 dB under the noise, keeps a pruned atom out of the slow subnormal numbers.
                priors[j] = Math.Max(Update(atom, ref states[j]), 1e-12 / Math.Max(1, gains[j]));
                variances[j] = T.CreateTruncating(gains[j] * priors[j]);
            }

            tick();
        }

        for (int j = 0; j < gains.Length; j++)
        {
            learnt[j % grid.Count, group.Users[j / grid.Count]] = gains[j] * priors[j];
        }

        return objective;
    }
}
