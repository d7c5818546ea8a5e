namespace CpSbl.Tests;

/// <summary>
/// Evaluates the cross-predictive objective and its gradient in r, for one split, in the paper's units.
/// </summary>
internal sealed class GradientProbe
{
    private readonly BalancedProblem problem;
    private readonly AtomGrid grid;
    private readonly Func<int, int, bool> fitting;

    public GradientProbe(PilotObservation observation, ChannelDictionary dictionary, Func<int, int, bool> fitting)
    {
        problem = new(new Preparation(observation, dictionary.Array, normalize: false, needsNoiseVariance: true)
            .Problem, pilotEnergy: 2);
        grid = dictionary.Grid(observation.Received.Count > 1, () => throw new InvalidOperationException());
        this.fitting = fitting;
    }

    public int Weights => grid.Count * problem.Users;

    public (double Objective, double[] Gradient) Exact(double[] r) =>
        Evaluate<double>(r, (split, variances, _) => new ExactGradient(problem, grid, split, variances, new(0)));

    public (double Objective, double[] Gradient) Probed<T>(double[] r, CrossPredictiveOptions options)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var team = new Team(1);
        return Evaluate<T>(r, (split, variances, owner) =>
            new ProbedGradient<T>(problem, grid, split, variances, options, new(0), team, owner));
    }

    private (double, double[]) Evaluate<T>(double[] r, Func<DataSplit<T>, T[], Scratch<T>, IGradient<T>> gradientOf)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var scratch = new Scratch<T>();
        var split = new DataSplit<T>(problem);
        split.Set(fitting);
        T[] variances =
            [.. r.Select((value, j) => T.CreateTruncating(problem.Gains[j / grid.Count] * Math.Exp(-value)))];
        T[] slopes = new T[r.Length];
        double noise = problem.Original.NoiseVariance,
            objective = gradientOf(split, variances, scratch).Evaluate(slopes, default);
        return (noise * objective,
            [.. slopes.Select((slope, j) => -noise * double.CreateTruncating(slope * variances[j]))]);
    }
}
