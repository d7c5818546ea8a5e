namespace CpSbl;

/// <summary>
/// Holds out a share of the pilots' energy, which needs no spare symbol: for noise of variance v and Gaussian draws G
/// of variance a v, Y + G and Y - G / a are two measurements of one channel with independent noise. The estimate is the
/// mean of the folds' fits, from which the draws, summing to zero, cancel to first order.
/// </summary>
internal sealed class PilotFolds(Sample whole, Fold[] folds) : Folds(whole, folds)
{
    private const int Count = 4;

    // a: the held-out energy over the fitted energy.
    private const double HeldOutRatio = 0.2;

    public static Fold[] Divide(ChannelProblem problem, SeededRandom random)
    {
        double noise = problem.NoiseVariance, size = Math.Sqrt(HeldOutRatio * noise * Count / (Count - 1));
        ComplexMatrix[][] draws = [.. problem.Received.Select(y =>
        {
            ComplexMatrix[] free = [.. Enumerable.Range(0, Count).Select(_ => random.ComplexNormal(y.Rows, y.Columns))];
            ComplexMatrix mean = free.Mean();
            return free.Select(draw => draw - mean).ToArray();
        })];
        ChannelProblem Shifted(int fold, double factor) => problem.With(
            [.. problem.Received.Select((y, s) => y + (factor * size * draws[s][fold]))],
            problem.Pilots,
            noise * (1 + (factor * factor * HeldOutRatio)));

        return [.. Enumerable.Range(0, Count).Select(b => new Fold(Shifted(b, 1), Shifted(b, -1 / HeldOutRatio)))];
    }

    protected override Score Summarize(Candidate candidate, int[] users, Attempt[] attempts)
    {
        // How much better the fits agree with the measurements than with what was held out: their degrees of freedom.
        ComplexMatrix measured = Measured(Whole.Problem, users);
        double optimism = attempts.Average(attempt => (measured - attempt.HeldOut).RealDot(attempt.Prediction));
        CandidateFit[] means = [.. users.Select((_, i) =>
            CandidateFit.Mix(attempts.Select(attempt => (1.0 / Count, attempt.Fits[i]))))];

        double noise = Whole[users[0]].NoiseVariance;
        double atOutputs = Whole.Combiner is null ? 0 : noise * Scatter(attempts.Select(attempt => attempt.Prediction));
        double gain = atOutputs > 0 ? Scatter(attempts.Select(attempt => attempt.Fits[0].Channel)) / atOutputs : 1;
        return new(candidate, attempts.Select(attempt => attempt.Prediction).Mean() - measured, new(means))
        {
            Optimism = optimism,

            // A posterior mean's variance is the noise variance times its degrees of freedom.
            Variance = gain * noise * optimism / measured.Rows,
            Gain = gain,
        };
    }
}
