using System.Numerics.Tensors;
using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Auto;

/// <summary>One observation divided into measurements to fit and, with independent noise, others to predict.</summary>
internal sealed record Fold(ChannelProblem Fitting, ChannelProblem HeldOut);

/// <summary>Several folds of one observation, which validate candidates by cross-prediction.</summary>
internal abstract class Folds(Sample whole, Fold[] folds)
{
    private readonly Sample[] samples = [.. folds.Select(fold => whole.With(fold.Fitting))];

    public Sample Whole => whole;

    /// <summary>
    /// Behind a combiner with fewer outputs than antennas, the test of a fit is what it makes of the directions that it
    /// never saw, so outputs are held out. Otherwise pilot energy is.
    /// </summary>
    public static Folds Of(Sample whole, SeededRandom random)
    {
        ChannelProblem problem = Reduced(whole.Problem);
        return problem.Outputs < problem.Antennas && problem.Outputs >= OutputFolds.Count
            ? new OutputFolds(whole, OutputFolds.Divide(problem, random))
            : new PilotFolds(whole, PilotFolds.Divide(problem, random));
    }

    /// <summary>A problem without the part of Y that its pilots do not span, which holds nothing but noise.</summary>
    public static ChannelProblem Reduced(ChannelProblem problem)
    {
        RowBasis span = problem.PilotStructure.Span;
        ComplexMatrix reduce = span.Basis.Adjoint();
        return problem.With([.. problem.Received.Select(y => y * reduce)], span.Coordinates, problem.NoiseVariance);
    }

    public ValidatedFit Validate(Candidate candidate, int[] users, Team team)
    {
        var ofFolds = new FoldFit[CountFor(candidate)];
        var contamination = new Contamination(whole.Problem, users);
        team.For(ofFolds.Length, b =>
        {
            CandidateFit[] fits = [.. users.Select(user => candidate.Fit(samples[b], user))];
            ComplexMatrix[] seen = contamination.Seen([.. fits.Select(fit => folds[b].HeldOut.Combine(fit.Channel))]);
            ofFolds[b] = new(fits, SideBySide(users, seen), Measured(folds[b].HeldOut, users));
        });
        return Summarize(candidate, users, ofFolds);
    }

    /// <summary>Completes a lone user's mix with whatever these folds cannot give credit for.</summary>
    public virtual CandidateFit Complete(CandidateFit mix, int user) => mix;

    /// <summary>The sum over folds of the squared distance from their mean, for each entry.</summary>
    protected static double Scatter(IEnumerable<ComplexMatrix> ofFolds)
    {
        ComplexMatrix[] all = [.. ofFolds];
        ComplexMatrix mean = all.Mean();
        return all.Sum(matrix => (matrix - mean).SquaredNorm()) / mean.AsSpan().Length;
    }

    /// <summary>What some users measured, laid out as the predictions are.</summary>
    protected ComplexMatrix Measured(ChannelProblem problem, int[] users) =>
        SideBySide(users, [.. users.Select(k => problem.LeastSquares[k].Values)]);

    /// <summary>How many of the folds, from the first, a candidate is fitted to.</summary>
    protected virtual int CountFor(Candidate candidate) => folds.Length;

    protected abstract ValidatedFit Summarize(Candidate candidate, int[] users, FoldFit[] fits);

    // One column for each user, in units of that user's noise.
    private ComplexMatrix SideBySide(int[] users, ComplexMatrix[] parts)
    {
        var joined = new ComplexMatrix(parts[0].AsSpan().Length, users.Length);
        for (int i = 0; i < users.Length; i++)
        {
            double unit = 1 / Math.Sqrt(whole[users[i]].NoiseVariance);
            TensorPrimitives.Multiply(parts[i].Parts, unit, joined.Parts[(2 * i * joined.Rows)..]);
        }

        return joined;
    }

    /// <summary>A candidate's fits to one fold, what they predict, and what was held out.</summary>
    protected sealed record FoldFit(CandidateFit[] Fits, ComplexMatrix Prediction, ComplexMatrix HeldOut);
}
