using System.Numerics.Tensors;

namespace CpSbl;

/// <summary>Several ways to divide one observation into measurements to fit and measurements to predict.</summary>
internal abstract class Folds(Sample whole, IReadOnlyList<(Sample Fitting, ChannelProblem HeldOut)> folds)
{
    public Sample Whole => whole;

    protected IReadOnlyList<(Sample Fitting, ChannelProblem HeldOut)> All => folds;

    /// <summary>
    /// Behind a combiner with fewer outputs than antennas, the test of a fit is what it makes of the directions that it
    /// never saw, so outputs are held out. Otherwise pilot energy is.
    /// </summary>
    public static Folds Of(ChannelProblem problem, Func<ChannelProblem, Sample> sampleOf, SeededRandom random)
    {
        Sample whole = sampleOf(problem);

        // The part of Y that the pilots do not span holds nothing but noise.
        RowBasis span = problem.PilotStructure.Span;
        ComplexMatrix reduce = span.Basis.Adjoint();
        problem = problem.With([.. problem.Received.Select(y => y * reduce)], span.Coordinates, problem.NoiseVariance);
        return problem.Outputs < problem.Antennas && problem.Outputs >= OutputFolds.Count
            ? new OutputFolds(whole, [.. OutputFolds.Divide(problem, random).Select(fold => (sampleOf(fold.Fitting), fold.HeldOut))])
            : new PilotFolds(whole, [.. PilotFolds.Divide(problem, random).Select(fold => (sampleOf(fold.Fitting), fold.HeldOut))]);
    }

    public Score Judge(Candidate candidate, int[] users, Team team)
    {
        var fits = new CandidateFit[folds.Count][];
        var predictions = new ComplexMatrix[folds.Count];
        team.For(folds.Count, b =>
        {
            fits[b] = [.. users.Select(user => candidate.Fit(folds[b].Fitting, user))];

            ComplexMatrix[] combined = [.. fits[b].Select(fit => folds[b].HeldOut.Combine(fit.Channel))];
            predictions[b] = SideBySide(users, new Contamination(whole.Problem, users).Seen(combined));
        });
        return Summarize(candidate, users, fits, predictions);
    }

    /// <summary>The sum over folds of the squared distance from the mean.</summary>
    protected static double Scatter(IReadOnlyList<ComplexMatrix> ofFolds)
    {
        ComplexMatrix mean = CandidateFit.Mix(ofFolds.Select(matrix => (1.0 / ofFolds.Count, new CandidateFit(matrix)))).Channel;
        return ofFolds.Sum(matrix => Math.Pow(TensorPrimitives.Distance<double>(matrix.Reals(), mean.Reals()), 2));
    }

    /// <summary>What some users measured, as the predictions are laid out.</summary>
    protected ComplexMatrix Measured(ChannelProblem problem, int[] users) => SideBySide(users, [.. users.Select(k => problem.LeastSquares[k].Values)]);

    protected abstract Score Summarize(Candidate candidate, int[] users, CandidateFit[][] fits, ComplexMatrix[] predictions);

    private ComplexMatrix SideBySide(int[] users, ComplexMatrix[] parts)
    {
        var joined = new ComplexMatrix(parts[0].AsSpan().Length, users.Length);
        for (int i = 0; i < users.Length; i++)
        {
            double unit = 1 / Math.Sqrt(whole[users[i]].NoiseVariance);
            TensorPrimitives.Multiply(parts[i].Reals(), unit, joined.Reals().Slice(2 * i * joined.Rows, 2 * joined.Rows));
        }

        return joined;
    }
}
