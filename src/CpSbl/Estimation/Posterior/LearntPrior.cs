using System.Numerics.Tensors;
using CpSbl.Dictionaries;
using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Posterior;

/// <summary>The posterior mean of U (Q x K) for any Y, on one subcarrier and under fixed prior variances.</summary>
internal delegate ComplexMatrix PosteriorMean(ComplexMatrix received);

/// <summary>
/// The last step of every sparse Bayesian method: from learnt variances (Q x K, in the balanced problem's units) to an
/// estimate and its error.
/// </summary>
internal sealed class LearntPrior(BalancedProblem problem, AtomGrid grid, DenseMatrix<double> variances)
{
    private const int ExactErrorDraws = 8;

    private readonly ChannelProblem original = problem.Original;

    // Of the real and the imaginary part of each coefficient, in turn.
    private readonly double[] deviations = Deviations(variances.AsSpan());

    /// <param name="posteriorAt">Prepares the posterior of a subcarrier; only the latest one is used.</param>
    /// <param name="draws">The number of simulated channels from which the error is measured.</param>
    /// <param name="random">The source of those draws.</param>
    /// <param name="cancellationToken">Checked for each subcarrier.</param>
    public ChannelEstimate Estimate(
        Func<int, PosteriorMean> posteriorAt, int draws, SeededRandom random, CancellationToken cancellationToken)
    {
        int antennas = original.Antennas, subcarriers = original.Subcarriers;
        int drawsEach = (draws + subcarriers - 1) / subcarriers;
        double[] errors = new double[problem.Users];
        var coefficients = new ComplexMatrix[subcarriers];
        for (int s = 0; s < subcarriers; s++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            PosteriorMean mean = posteriorAt(s);
            coefficients[s] = mean(problem.Received[s]).ScaleColumns(k => 1 / Math.Sqrt(problem.Gains[k]));
            for (int draw = 0; draw < drawsEach; draw++)
            {
                var error = SplitMatrix<double>.From(DrawError(s, mean, random));
                for (int k = 0; k < problem.Users; k++)
                {
                    double unit = problem.Gains[k] * antennas * drawsEach * subcarriers;
                    errors[k] += Vectors.SquaredNorm(error[k]) / unit;
                }
            }
        }

        ComplexMatrix[] channels = [.. coefficients.Select((u, s) => original.Synthesize(grid, s, u))];
        var errorVariance = DenseMatrix<double>.Of(antennas, problem.Users, (_, k) => errors[k]);
        return new(channels, [.. channels.Select(_ => errorVariance)])
        {
            Coefficients = coefficients,
            Weights = variances.Map((variance, _, k) => variance / problem.Gains[k]),
        };
    }

    /// <summary>The estimate from the exact posterior, in double precision. Pilots must have unit energy.</summary>
    public ChannelEstimate EstimateExactly(SeededRandom random, CancellationToken cancellationToken)
    {
        Atoms<double>[] sensing = original.Sensing<double>(grid);
        UserGroup<double>[] groups =
            [.. original.PilotStructure.Groups.Select(users => new UserGroup<double>(problem, users))];

        PosteriorMean PosteriorAt(int subcarrier)
        {
            foreach (UserGroup<double> group in groups)
            {
                group.Factor(sensing[subcarrier], group.Users.SelectMany(k => variances.Column(k).ToArray()).ToArray());
            }

            return received => ExactMean(groups, sensing[subcarrier], received);
        }

        return Estimate(PosteriorAt, ExactErrorDraws, random, cancellationToken);
    }

    private static double[] Deviations(ReadOnlySpan<double> variances)
    {
        double[] deviations = new double[2 * variances.Length];
        for (int i = 0; i < deviations.Length; i++)
        {
            deviations[i] = Math.Sqrt(variances[i / 2] / 2);
        }

        return deviations;
    }

    // mu = Gamma t, group by group.
    private ComplexMatrix ExactMean(UserGroup<double>[] groups, Atoms<double> atoms, ComplexMatrix received)
    {
        var mean = new ComplexMatrix(grid.Count, problem.Users);
        foreach (UserGroup<double> group in groups)
        {
            var t = new SplitMatrix<double>(grid.Count, group.Users.Length);
            group.Correlate(atoms, group.Despread(received), t);
            for (int i = 0; i < group.Users.Length; i++)
            {
                Vectors.Weigh(t[i], variances.Column(group.Users[i]), t[i]);
                t[i].CopyTo(mean.Column(group.Users[i]));
            }
        }

        return mean;
    }

    // The posterior variance is the mean error on channels drawn from the prior; this way it needs no inverse.
    private ComplexMatrix DrawError(int subcarrier, PosteriorMean mean, SeededRandom random)
    {
        var u = new ComplexMatrix(grid.Count, problem.Users);
        var noise = new ComplexMatrix(problem.Outputs, problem.Pilots.Columns);
        random.Signs(u.Parts);
        random.Signs(noise.Parts);
        TensorPrimitives.Multiply(u.Parts, deviations, u.Parts);
        TensorPrimitives.Multiply(noise.Parts, Math.Sqrt(0.5), noise.Parts);
        ComplexMatrix h = original.Synthesize(grid, subcarrier, u);
        ComplexMatrix received = (original.Combine(h) * problem.Pilots) + noise;
        return h - original.Synthesize(grid, subcarrier, mean(received));
    }
}
