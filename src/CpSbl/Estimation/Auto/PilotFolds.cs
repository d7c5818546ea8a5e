using System.Numerics.Tensors;

namespace CpSbl;

/// <summary>
/// Holds out a share of the pilots' energy, which needs no spare symbol: for Gaussian draws G of variance a v,
/// Y + G and Y - G / a are two measurements of the same channel with independent noise. The estimate is the mean of the
/// folds' fits, and since the draws sum to zero, it loses nothing to them.
/// </summary>
internal sealed class PilotFolds(Sample whole, IReadOnlyList<(Sample Fitting, ChannelProblem HeldOut)> folds) : Folds(whole, folds)
{
    private const int Count = 4;

    // a: the held-out energy over the fitted energy.
    private const double HeldOutRatio = 0.2;

    public static IEnumerable<(ChannelProblem Fitting, ChannelProblem HeldOut)> Divide(ChannelProblem problem, SeededRandom random)
    {
        double noise = problem.NoiseVariance, size = Math.Sqrt(HeldOutRatio * noise * Count / (Count - 1));
        ComplexMatrix[][] draws = [.. problem.Received.Select(y =>
        {
            ComplexMatrix[] free = [.. Enumerable.Range(0, Count).Select(_ => random.ComplexNormal(y.Rows, y.Columns))];
            ComplexMatrix mean = 1.0 / Count * free.Aggregate((sum, draw) => sum + draw);
            return free.Select(draw => draw - mean).ToArray();
        })];
        ChannelProblem Shifted(int fold, double factor, double variance) =>
            problem.With([.. problem.Received.Select((y, s) => y + (factor * size * draws[s][fold]))], problem.Pilots, variance);

        return Enumerable.Range(0, Count).Select(fold =>
            (Shifted(fold, 1, noise * (1 + HeldOutRatio)), Shifted(fold, -1 / HeldOutRatio, noise * (1 + (1 / HeldOutRatio)))));
    }

    protected override Score Summarize(Candidate candidate, int[] users, CandidateFit[][] fits, ComplexMatrix[] predictions)
    {
        // How much better the fits agree with the measurements than with what was held out: their degrees of freedom.
        ComplexMatrix measured = Measured(Whole.Problem, users);
        double optimism = All.Select((fold, b) =>
            TensorPrimitives.Dot<double>((measured - Measured(fold.HeldOut, users)).Reals(), predictions[b].Reals())).Average();
        CandidateFit[] means = [.. users.Select((_, i) => CandidateFit.Mix(fits.Select(fold => (1.0 / Count, fold[i]))))];
        ComplexMatrix prediction = 1.0 / Count * predictions.Aggregate((sum, term) => sum + term);

        // A posterior mean's variance is the noise variance times its degrees of freedom.
        double noise = Whole[users[0]].NoiseVariance, scatter = Whole.Problem.Combiner is null ? 0 : noise * Scatter(predictions) / measured.Rows;
        double gain = scatter > 0 ? Scatter([.. fits.Select(fold => fold[0].Channel)]) / means[0].Channel.AsSpan().Length / scatter : 1;
        return new(candidate, prediction - measured, new(means))
        {
            Optimism = optimism,
            Variance = gain * noise * optimism / measured.Rows,
            Gain = gain,
        };
    }
}
