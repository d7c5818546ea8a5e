using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Auto;

/// <summary>
/// Holds out a share of the pilots' energy, which needs no spare symbol: for noise of variance v and Gaussian draws G
/// of variance a v, Y + G and Y - G / a are two measurements of one channel with independent noise. The estimate is the
/// mean of the folds' fits. The draws come in pairs G and -G, which cancel from it to first order.
/// </summary>
internal sealed class PilotFolds(Sample whole, Fold[] folds) : Folds(whole, folds)
{
    private const int Pairs = 2;

    /// <summary>With more, one pair measures a fit's degrees of freedom well, and a second is slow.</summary>
    public const int FewOutputs = 128;

    // a: the held-out energy over the fitted energy.
    private const double HeldOutRatio = 0.2;

    public static Fold[] Divide(ChannelProblem problem, SeededRandom random)
    {
        double noise = problem.NoiseVariance, size = Math.Sqrt(HeldOutRatio * noise);
        ComplexMatrix[][] draws = [.. Enumerable.Range(0, Pairs)
            .Select(_ => problem.Received.Select(y => size * random.ComplexNormal(y.Rows, y.Columns)).ToArray())];
        ChannelProblem Shifted(ComplexMatrix[] draw, double factor) => problem.With(
            [.. problem.Received.Zip(draw, (y, g) => y + (factor * g))],
            problem.Pilots,
            noise * (1 + (factor * factor * HeldOutRatio)));

        return [..
            from draw in draws
            from sign in (int[])[1, -1]
            select new Fold(Shifted(draw, sign), Shifted(draw, -sign / HeldOutRatio))];
    }

    protected override int CountFor(Candidate candidate) =>
        candidate.IsCostly && Whole.Problem.Outputs > FewOutputs ? 2 : 2 * Pairs;

    protected override ValidatedFit Summarize(Candidate candidate, int[] users, FoldFit[] fits)
    {
        // How much better the fits agree with the measurements than with what was held out: their degrees of freedom.
        ComplexMatrix measured = Measured(Whole.Problem, users);
        double optimism = fits.Average(fit => (measured - fit.HeldOut).RealDot(fit.Prediction));
        CandidateFit[] means = [.. users.Select((_, i) =>
            CandidateFit.Mix(fits.Select(fit => (1.0 / fits.Length, fit.Fits[i]))))];

        double noise = Whole[users[0]].NoiseVariance;
        double atOutputs = Whole.Combiner is null ? 0 : noise * Scatter(fits.Select(fit => fit.Prediction));
        double gain = atOutputs > 0 ? Scatter(fits.Select(fit => fit.Fits[0].Channel)) / atOutputs : 1;
        return new(candidate, fits.Select(fit => fit.Prediction).Mean() - measured, new(means))
        {
            Optimism = optimism,

            // A posterior mean's variance is the noise variance times its degrees of freedom.
            Variance = gain * noise * optimism / measured.Rows,
            Gain = gain,
        };
    }
}
