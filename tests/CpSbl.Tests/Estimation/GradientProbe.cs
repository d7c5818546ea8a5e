namespace CpSbl.Tests;

/// <summary>Evaluates the cross-predictive objective and its gradient in r, on one split, in raw units.</summary>
internal sealed class GradientProbe
{
    private readonly BalancedProblem problem;
    private readonly AtomGrid grid;
    private readonly Func<int, int, bool> fitting;

    public GradientProbe(PilotObservation observation, ChannelDictionary dictionary, Func<int, int, bool> fitting)
    {
        var preparation = new PreparedObservation(observation, dictionary, new() { Normalize = false });
        problem = new(preparation.Problem, pilotEnergy: 2);
        grid = dictionary.Grid(observation.Received.Count > 1, () => throw new InvalidOperationException());
        this.fitting = fitting;
    }

    public int Weights => grid.Count * problem.Users;

    /// <summary>The standard errors that the last gradient came with.</summary>
    public double[] Errors { get; private set; } = [];

    public (double Objective, double[] Gradient) Exact(double[] r) =>
        Evaluate<double>(r, (state, _) => new ExactGradient(state, new()));

    public (double Objective, double[] Gradient) Probed<T>(double[] r, CrossPredictiveOptions options)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var team = new Team(1);
        return Evaluate<T>(r, (state, owner) => new ProbedGradient<T>(state, options, team, owner));
    }

    private (double, double[]) Evaluate<T>(double[] r, Func<LearningState<T>, Scratch<T>, IGradient<T>> gradientOf)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var scratch = new Scratch<T>();
        var state = new LearningState<T>(problem, grid);
        state.Split.Set(fitting);
        state.SetLogWeights([.. r.Select(T.CreateTruncating)]);
        T[] slopes = new T[r.Length], errors = new T[r.Length];
        double noise = problem.Original.NoiseVariance;
        double objective = noise * gradientOf(state, scratch).Evaluate(slopes, errors, default);
        double InLogWeight(T slope, T variance) => -noise * double.CreateTruncating(slope * variance);
        Errors = [.. errors.Zip(state.Variances, InLogWeight).Select(Math.Abs)];
        return (objective, [.. slopes.Zip(state.Variances, InLogWeight)]);
    }
}
