using System.Numerics.Tensors;
using CpSbl.Dictionaries;
using CpSbl.Estimation;
using CpSbl.Estimation.CrossPredictive;
using CpSbl.Estimation.Measurements;
using CpSbl.Estimation.Posterior;
using CpSbl.Numerics;
using static CpSbl.CrossPredictiveOptions;

namespace CpSbl;

/// <summary>
/// Cross-predictive sparse Bayesian learning (Arjas and Atzeni), for Y = W F U P + E with U ~ CN(0, exp(-r)).
/// It learns r so that the posterior from a random half of Y predicts the other half, then estimates U from all of Y.
/// </summary>
public sealed class CrossPredictiveSbl : DictionaryEstimator
{
    // An iterative solve mends the rounding of its preconditioner, so it bears more range than a factorisation.
    private const double SinglePrecisionRange = 1e8;

    private readonly ChannelDictionary dictionary;
    private readonly CrossPredictiveOptions options;

    /// <summary>An estimator for channels that are sparse in <paramref name="dictionary"/>.</summary>
    public CrossPredictiveSbl(ChannelDictionary dictionary, CrossPredictiveOptions? options = null)
        : base(dictionary, options ??= new()) => (this.dictionary, this.options) = (dictionary, options.Checked());

    internal static Method Method { get; } = new(
        "cp-sbl",
        "cross-predictive sparse Bayesian learning, with a probed gradient",
        [IterationsOption, StepSizeOption, ProbesOption, ToleranceOption, MethodSetup.Normalize],
        setup => new CrossPredictiveSbl(setup.Dictionary, From(setup)));

    internal static Method ExactMethod { get; } = new(
        "cp-sbl-exact",
        "cp-sbl with the exact gradient; slow",
        [IterationsOption, StepSizeOption, MethodSetup.Normalize],
        setup => new CrossPredictiveSbl(setup.Dictionary, From(setup) with { Exact = true }));

    // The method is defined by splits of the measurements themselves.
    private protected override bool ReducesTallProblems => false;

    internal override ChannelEstimate SolveGrid(ChannelProblem problem, CancellationToken cancellationToken)
    {
        if (!problem.IsGrid)
        {
            return base.SolveGrid(problem, cancellationToken);
        }

        var ofMode = new CrossPredictiveSbl(dictionary, options with { Threads = 1, Progress = null });
        return new GridCrossPrediction(problem, options, cancellationToken).Estimate(
            plain => AtomsFor(plain, cancellationToken).Grid,
            (plain, grid) => ofMode.Solve(plain, grid, cancellationToken));
    }

    internal override ChannelEstimate Solve(ChannelProblem problem, AtomGrid grid, CancellationToken cancellationToken)
    {
        // Each half then holds a unit of pilot energy, on average.
        var balanced = new BalancedProblem(problem, pilotEnergy: 2);
        if (options.Exact)
        {
            var state = new LearningState<double>(balanced, grid);
            return Learn(state, new ExactGradient(state, options), mayGiveUp: false, cancellationToken)!;
        }

        // The weights of nearly equal atoms can outgrow single precision, which shows as a solve that stops short.
        ChannelEstimate? quick = balanced.DynamicRange <= SinglePrecisionRange
            ? LearnByProbing(new LearningState<float>(balanced, grid), mayGiveUp: true, cancellationToken)
            : null;
        return quick is { Converged: true }
            ? quick
            : LearnByProbing(new LearningState<double>(balanced, grid), mayGiveUp: false, cancellationToken)!;
    }

    private protected override void RequireRoom(int outputs, int users, int symbols)
    {
        DataSplit<float>.RequireMemory(outputs, users, symbols);
        if (options.Exact)
        {
            DirectPosterior<double>.RequireMemory(outputs, users);
        }
    }

    private ChannelEstimate? LearnByProbing<T>(
        LearningState<T> state, bool mayGiveUp, CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var team = new Team(options.Threads);
        using var scratch = new Scratch<T>();
        return Learn(state, new ProbedGradient<T>(state, options, team, scratch), mayGiveUp, cancellationToken);
    }

    // Null if it may give up, and a solve stopped short.
    private ChannelEstimate? Learn<T>(
        LearningState<T> state, IGradient<T> gradient, bool mayGiveUp, CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        T[] gamma = state.Variances, r = new T[gamma.Length], slopes = new T[r.Length], errors = new T[r.Length];
        double[] objective = new double[options.Iterations];
        double noiseVariance = state.Problem.Original.NoiseVariance;
        var adam = new Adam<T>(r.Length, options.StepSize);
        var random = new SeededRandom(options.Seed);

        state.SetLogWeights(r);
        for (int iteration = 0; iteration < options.Iterations; iteration++)
        {
            if (options.Splits is null)
            {
                state.Split.Draw(random);
            }
            else
            {
                state.Split.Set(options.Splits(iteration));
            }

            objective[iteration] = noiseVariance * gradient.Evaluate(slopes, errors, cancellationToken);
            if (mayGiveUp && !gradient.Converged)
            {
                return null;
            }

            // dCP / dr = -gamma dCP / dgamma, back in the problem's own units.
            TensorPrimitives.Multiply<T>(slopes, gamma, slopes);
            TensorPrimitives.Multiply<T>(slopes, T.CreateTruncating(-noiseVariance), slopes);
            TensorPrimitives.Multiply<T>(errors, gamma, errors);
            TensorPrimitives.Multiply<T>(errors, T.CreateTruncating(noiseVariance), errors);
            gradient.Adapt(adam.Descend(slopes, errors, r));
            state.SetLogWeights(r);
            options.Progress?.Report((iteration + 1.0) / options.Iterations);
        }

        return gradient.Finish(cancellationToken) with { Iterations = options.Iterations, Objective = objective };
    }
}
