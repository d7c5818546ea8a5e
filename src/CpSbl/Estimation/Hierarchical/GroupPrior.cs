using CpSbl.Dictionaries;
using CpSbl.Estimation.Posterior;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Hierarchical;

/// <summary>One group of users' prior variances, user after user, and what the measurements say under them.</summary>
internal sealed class GroupPrior<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // 120 dB under the noise, which keeps a pruned atom out of the slow subnormal numbers.
    private const double Floor = 1e-12;

    private readonly UserGroup<T> group;
    private readonly Atoms<T>[] sensing;
    private readonly SplitMatrix<T>[] measurements;

    // The updates see priors in the problem's own units; the solver sees variances = gains x priors.
    private readonly double[] gains;
    private readonly double[] priors;
    private readonly T[] variances;
    private readonly T[] correlations;
    private readonly T[] sensitivities;

    /// <summary>Starts every prior at 1.</summary>
    public GroupPrior(BalancedProblem problem, AtomGrid grid, int[] users)
    {
        group = new(problem, users);
        sensing = problem.Original.Sensing<T>(grid);
        measurements = [.. problem.Received.Select(group.Despread)];
        gains = [.. users.SelectMany(k => Enumerable.Repeat(problem.Gains[k], grid.Count))];
        priors = [.. gains.Select(_ => 1.0)];
        variances = [.. gains.Select(T.CreateTruncating)];
        correlations = new T[Count];
        sensitivities = new T[Count];
    }

    /// <summary>Atoms times users.</summary>
    public int Count => gains.Length;

    /// <summary>Computes every atom's posterior, and returns the negative log evidence.</summary>
    public double Infer(CancellationToken cancellationToken)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> t = scratch.Matrix(sensing[0].Count, group.Users.Length);
        Array.Clear(correlations);
        Array.Clear(sensitivities);
        double objective = 0;
        for (int s = 0; s < sensing.Length; s++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            objective += group.Factor(sensing[s], variances) + group.Correlate(sensing[s], measurements[s], t);
            group.AddSensitivities(sensing[s], sensitivities);
            for (int k = 0; k < t.Columns; k++)
            {
                Vectors.AddRealProduct(1, t[k], t[k], correlations.AsSpan(k * t.Rows, t.Rows));
            }
        }

        return objective;
    }

    public AtomPosterior PosteriorOf(int j) => new(
        Prior: priors[j],
        Correlation: gains[j] * double.CreateTruncating(correlations[j]),
        Sensitivity: gains[j] * double.CreateTruncating(sensitivities[j]),
        Subcarriers: sensing.Length);

    public void Set(int j, double prior)
    {
        priors[j] = Math.Max(prior, Floor / Math.Max(1, gains[j]));
        variances[j] = T.CreateTruncating(gains[j] * priors[j]);
    }

    /// <summary>Writes this group's columns of all users' variances, Q x K.</summary>
    public void CopyTo(DenseMatrix<double> learnt)
    {
        for (int j = 0; j < Count; j++)
        {
            learnt[j % learnt.Rows, group.Users[j / learnt.Rows]] = gains[j] * priors[j];
        }
    }
}
