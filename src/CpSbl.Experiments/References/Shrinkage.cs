namespace CpSbl.Experiments;

/// <summary>
/// A covariance from few examples rules out directions that it has merely not seen, and so loses to least squares.
/// This adds as much white power as best predicts each group of examples from the others, by Gaussian likelihood.
/// </summary>
internal static class Shrinkage
{
    private const int EnoughPerDimension = 4;

    // White power is counted in examples: from 10^4 of them down to 10^-8, in steps of half a decade.
    private static readonly double[] Loads = [.. Enumerable.Range(0, 25).Select(i => Math.Pow(10, 4 - (i / 2.0)))];

    /// <summary>The covariance of the examples that are not in the trial, shrunk if they are few.</summary>
    public static ComplexMatrix Apply(
        ComplexMatrix covariance, Scenario scenario, int trial, CancellationToken cancellationToken)
    {
        int size = covariance.Rows;
        int[] own = [.. scenario.ExamplesIn(trial)];
        int count = scenario.Examples - own.Length;
        if (count >= EnoughPerDimension * size)
        {
            return covariance;
        }

        // Examples are held out as trials hold them out, since users who were recorded together are alike.
        ComplexMatrix[] groups = [.. Enumerable.Range(0, scenario.DistinctTrials!.Value)
            .Select(other => scenario.ExamplesIn(other).ToArray())
            .DistinctBy(group => group[0]).Where(group => group[0] != own[0])
            .Select(group => group.Select(index => scenario.Example(index).Reshaped(size)).ToArray())
            .Select(columns => ComplexMatrix.Create(size, columns.Length, (i, j) => columns[j][i, 0]))];
        double power = Enumerable.Range(0, size).Average(i => covariance[i, i].Real);
        ComplexMatrix sum = count * covariance;
        (double best, double least) = (Loads[0], double.PositiveInfinity);
        foreach (double load in Loads)
        {
            cancellationToken.ThrowIfCancellationRequested();
            Cholesky<double> all = Factor(sum, load * power);
            double loss = groups.Sum(group => Loss(all, group, count - group.Columns + load));
            if (!(loss < least))
            {
                break;
            }

            (best, least) = (load, loss);
        }

        return 1 / (count + best) * (sum + (best * power * ComplexMatrix.Identity(size)));
    }

    // For A = all and Q = G^H A^-1 G, det(A - G G^H) = det A det(I - Q), and G^H (A - G G^H)^-1 G = (I - Q)^-1 - I.
    private static double Loss(Cholesky<double> all, ComplexMatrix group, double weightOfOthers)
    {
        var whitened = SplitMatrix<double>.From(group.Adjoint());
        all.DivideByAdjoint(whitened);
        ComplexMatrix rows = whitened.ToMatrix();
        Cholesky<double> rest = Factor(-1 * (rows * rows.Adjoint()), 1);
        var root = new SplitMatrix<double>(group.Columns, group.Columns);
        rest.InverseRoot(root);
        double logDeterminant = all.LogDeterminant() + rest.LogDeterminant() - (group.Rows * Math.Log(weightOfOthers));
        return (group.Columns * logDeterminant) + (weightOfOthers * (root.SquaredNorm() - group.Columns));
    }

    private static Cholesky<double> Factor(ComplexMatrix matrix, double diagonal)
    {
        var loaded = SplitMatrix<double>.From(matrix);
        loaded.AddToDiagonal(diagonal);
        return Cholesky<double>.Factor(loaded);
    }
}
