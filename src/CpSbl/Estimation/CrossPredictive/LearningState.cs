using System.Numerics.Tensors;
using CpSbl.Dictionaries;
using CpSbl.Estimation.Posterior;

namespace CpSbl.Estimation.CrossPredictive;

/// <summary>Where CP-SBL stands at one step: the prior variances, and the split on which they are judged.</summary>
internal sealed class LearningState<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // exp(-r) stays far inside the range of single precision, however many steps are asked for.
    private const int LargestLogWeight = 30;

    public LearningState(BalancedProblem problem, AtomGrid grid)
    {
        (Problem, Grid) = (problem, grid);
        Variances = new T[Require.Count((long)grid.Count * problem.Users, Array.MaxLength / 64, "atoms times users")];
        Split = new(problem);
        Sensing = problem.Original.Sensing<T>(grid);
    }

    public BalancedProblem Problem { get; }

    public AtomGrid Grid { get; }

    /// <summary>W F for each subcarrier.</summary>
    public Atoms<T>[] Sensing { get; }

    public DataSplit<T> Split { get; }

    /// <summary>gamma, user after user, in the balanced problem's units.</summary>
    public T[] Variances { get; }

    /// <summary>gamma = gain x exp(-r), after r is clamped in place.</summary>
    public void SetLogWeights(T[] r)
    {
        TensorPrimitives.Clamp(r, T.CreateTruncating(-LargestLogWeight), T.CreateTruncating(LargestLogWeight), r);
        for (int k = 0; k < Problem.Users; k++)
        {
            T logGain = T.CreateTruncating(Math.Log(Problem.Gains[k]));
            TensorPrimitives.Subtract(logGain, OfUser(r, k), OfUser(Variances, k));
        }

        TensorPrimitives.Exp<T>(Variances, Variances);
    }

    /// <summary>One user's part of a vector that has an entry for each atom and user.</summary>
    public Span<T> OfUser(Span<T> all, int user) => all.Slice(user * Grid.Count, Grid.Count);

    /// <summary>factor x gamma, Q x K.</summary>
    public DenseMatrix<double> VariancesTimes(double factor) => DenseMatrix<double>.Of(
        Grid.Count, Problem.Users, (j, k) => factor * double.CreateTruncating(OfUser(Variances, k)[j]));
}
