using System.Numerics.Tensors;
using static CpSbl.CrossPredictiveOptions;

namespace CpSbl;

/// <summary>
/// Cross-predictive sparse Bayesian learning (Arjas and Atzeni). For Y = W F U P + E with U[j, k] ~ CN(0, exp(-r[j,
/// k])), it learns r so that the posterior from a random half of Y predicts the other half, then estimates U from all
/// of Y.
/// </summary>
public sealed class CrossPredictiveSbl : DictionaryEstimator
{
    // exp(-r) stays far inside the range of single precision, however many steps are asked for.
    private const int LargestLogWeight = 30;

    private readonly CrossPredictiveOptions options;

    /// <summary>An estimator for channels that are sparse in <paramref name="dictionary"/>.</summary>
    public CrossPredictiveSbl(ChannelDictionary dictionary, CrossPredictiveOptions? options = null)
        : base(dictionary, options ??= new()) => this.options = options.Checked();

    internal static Method Method { get; } = new(
        "cp-sbl",
        "cross-predictive sparse Bayesian learning, with a probed gradient",
        [IterationsOption, StepSizeOption, ProbesOption, ToleranceOption, MethodOption.Normalize],
        setup => Create(setup, exact: false));

    internal static Method ExactMethod { get; } = new(
        "cp-sbl-exact",
        "cp-sbl with the exact gradient; slow",
        [IterationsOption, StepSizeOption, MethodOption.Normalize],
        setup => Create(setup, exact: true));

    internal override ChannelEstimate Solve(ChannelProblem problem, AtomGrid grid, CancellationToken cancellationToken)
    {
        // Each half then holds a unit of pilot energy, on average.
        var balanced = new BalancedProblem(problem, pilotEnergy: 2);
        SeededRandom random = new SeededRandom(options.Seed).Fork(1);
        using var team = new Team(options.Threads);

        ChannelEstimate Probed<T>()
            where T : unmanaged, IFloatingPointIeee754<T> =>
            Learn<T>(balanced, grid, (split, variances, owner) =>
                new ProbedGradient<T>(balanced, grid, split, variances, options, random, team, owner),
                cancellationToken);

        return options.Exact
            ? Learn<double>(balanced, grid, (split, variances, _) =>
                new ExactGradient(balanced, grid, split, variances, random), cancellationToken)
            : balanced.FitsSinglePrecision ? Probed<float>() : Probed<double>();
    }

    private static CrossPredictiveSbl Create(MethodSetup setup, bool exact) =>
        new(setup.Dictionary, setup.Complete(new CrossPredictiveOptions
    {
        Exact = exact,
        Iterations = (int)setup[IterationsOption],
        StepSize = setup[StepSizeOption],
        Probes = (int)setup[ProbesOption],
        Tolerance = setup[ToleranceOption],
    }));

    // gamma = gain x exp(-r), user after user.
    private static void WriteVariances<T>(T[] r, double[] gains, T[] variances)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int atoms = r.Length / gains.Length;
        TensorPrimitives.Clamp(r, T.CreateTruncating(-LargestLogWeight), T.CreateTruncating(LargestLogWeight), r);
        for (int k = 0; k < gains.Length; k++)
        {
            TensorPrimitives.Subtract(T.CreateTruncating(Math.Log(gains[k])), r.AsSpan(k * atoms, atoms),
                variances.AsSpan(k * atoms, atoms));
        }

        TensorPrimitives.Exp<T>(variances, variances);
    }

    private ChannelEstimate Learn<T>(
        BalancedProblem problem, AtomGrid grid, Func<DataSplit<T>, T[], Scratch<T>, IGradient<T>> gradientOf,
            CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int count = Require.Count((long)grid.Count * problem.Users, Array.MaxLength / 64, "atoms times users");
        T[] r = new T[count], variances = new T[count], slopes = new T[count];
        var split = new DataSplit<T>(problem);
        using var scratch = new Scratch<T>();
        IGradient<T> gradient = gradientOf(split, variances, scratch);
        var adam = new Adam<T>(count, options.StepSize);
        var random = new SeededRandom(options.Seed);
        double noiseVariance = problem.Original.NoiseVariance;
        double[] objective = new double[options.Iterations];

        WriteVariances(r, problem.Gains, variances);
        for (int iteration = 0; iteration < options.Iterations; iteration++)
        {
            if (options.Splits is null)
            {
                split.Draw(random);
            }
            else
            {
                split.Set(options.Splits(iteration));
            }

            objective[iteration] = noiseVariance * gradient.Evaluate(slopes, cancellationToken);

            // dCP / dr = -gamma dCP / dgamma, back in the problem's own units.
            TensorPrimitives.Multiply<T>(slopes, variances, slopes);
            TensorPrimitives.Multiply<T>(slopes, T.CreateTruncating(-noiseVariance), slopes);
            adam.Descend(slopes, r);
            WriteVariances(r, problem.Gains, variances);
            options.Progress?.Report((iteration + 1.0) / options.Iterations);
        }

        return gradient.Finish(cancellationToken) with { Iterations = options.Iterations, Objective = objective };
    }
}
