namespace CpSbl;

/// <summary>The posterior mean of U (Q x K) for any Y, on one subcarrier and under fixed prior variances.</summary>
internal delegate ComplexMatrix PosteriorMean(ComplexMatrix received);

/// <summary>
/// The last step of every sparse Bayesian method: from learnt variances to an estimate and its error.
/// </summary>
internal static class PosteriorSummary
{
    /// <param name="problem">The problem; the variances and the posterior are in its units.</param>
    /// <param name="grid">The atoms.</param>
    /// <param name="variances">The prior variances, Q x K.</param>
    /// <param name="posteriorAt">Prepares the posterior of a subcarrier; only the latest one is used.</param>
    /// <param name="draws">The number of simulated channels from which the error is measured.</param>
    /// <param name="random">The source of those draws.</param>
    /// <param name="cancellationToken">Checked for each subcarrier.</param>
    public static ChannelEstimate Estimate(
        BalancedProblem problem, AtomGrid grid, DenseMatrix<double> variances, Func<int, PosteriorMean> posteriorAt,
            int draws,
        SeededRandom random, CancellationToken cancellationToken)
    {
        ChannelProblem original = problem.Original;
        double[] errors = new double[problem.Users];
        var coefficients = new ComplexMatrix[original.Subcarriers];
        int drawsEach = (draws + original.Subcarriers - 1) / original.Subcarriers;
        for (int s = 0; s < original.Subcarriers; s++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            PosteriorMean mean = posteriorAt(s);
            coefficients[s] = mean(problem.Received[s]).ScaleColumns(k => 1 / Math.Sqrt(problem.Gains[k]));

            // The posterior variance is the mean error on channels drawn from the prior; this way it needs no inverse.
            for (int draw = 0; draw < drawsEach; draw++)
            {
                ComplexMatrix h = original.Synthesize(
                    grid, s, ComplexMatrix.Create(grid.Count, problem.Users, (j, k) =>
                        Math.Sqrt(variances[j, k]) * random.QuarterTurn()));
                ComplexMatrix noise = ComplexMatrix.Create(problem.Outputs, problem.Pilots.Columns, (_, _) =>
                    random.QuarterTurn());
                var error = SplitMatrix<double>.From(
                    h - original.Synthesize(
                        grid, s, mean(((original.Combiner is { } w ? w * h : h) * problem.Pilots) + noise)));
                for (int k = 0; k < problem.Users; k++)
                {
                    errors[k] += Vectors.SquaredNorm(error[k])
                        / (problem.Gains[k] * original.Antennas * drawsEach * original.Subcarriers);
                }
            }
        }

        DenseMatrix<double> errorVariance = new DenseMatrix<double>(original.Antennas, problem.Users).Map((_, _, k) =>
            errors[k]);
        return new([.. coefficients.Select((u, s) => original.Synthesize(grid, s, u))],
            [.. coefficients.Select(_ => errorVariance)])
        {
            Coefficients = coefficients,
            Weights = variances.Map((variance, _, k) => variance / problem.Gains[k]),
        };
    }
}
