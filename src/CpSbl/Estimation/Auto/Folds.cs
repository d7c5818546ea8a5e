using System.Numerics.Tensors;

namespace CpSbl;

/// <summary>Several ways to divide one observation into measurements to fit and measurements to predict.</summary>
internal abstract class Folds(Sample whole, IReadOnlyList<(Sample Fitting, ChannelProblem HeldOut)> folds)
{
    private readonly ComplexMatrix overlap = whole.Problem.Pilots * whole.Problem.PilotStructure.PseudoInverse;

    protected Sample Whole => whole;

    protected IReadOnlyList<(Sample Fitting, ChannelProblem HeldOut)> All => folds;

    /// <summary>
    /// Behind a combiner with fewer outputs than antennas, the test of a fit is what it makes of the directions that it
    /// never saw, so outputs are held out. Otherwise pilot energy is.
    /// </summary>
    public static Folds Of(Sample whole, Func<ChannelProblem, Sample> sampleOf, SeededRandom random)
    {
        // The part of Y that the pilots do not span holds nothing but noise.
        ChannelProblem problem = whole.Problem;
        RowBasis span = problem.PilotStructure.Span;
        ComplexMatrix reduce = span.Basis.Adjoint();
        problem = problem.With([.. problem.Received.Select(y => y * reduce)], span.Coordinates, problem.NoiseVariance);
        return problem.Outputs < problem.Antennas && problem.Outputs >= OutputFolds.Count
            ? new OutputFolds(whole, [.. OutputFolds.Divide(problem, random).Select(fold => (sampleOf(fold.Fitting), fold.HeldOut))])
            : new PilotFolds(whole, [.. PilotFolds.Divide(problem, random).Select(fold => (sampleOf(fold.Fitting), fold.HeldOut))]);
    }

    /// <summary>True if the pilots alone tell a user from all others.</summary>
    public bool Separates(int user) => overlap[user, user].Real > 1 - 1e-6;

    /// <summary>The users, each alone, but for those whom the pilots cannot separate: they are predicted together.</summary>
    public IEnumerable<int[]> Parties() => whole.Problem.PilotStructure.Groups
        .SelectMany(group => group.GroupBy(user => Separates(user) ? user : -1, (_, users) => users.ToArray()));

    public Score Judge(Candidate candidate, int[] users, Team team)
    {
        var fits = new CandidateFit[folds.Count][];
        var predictions = new ComplexMatrix[folds.Count];
        team.For(folds.Count, b =>
        {
            fits[b] = [.. users.Select(user => candidate.Fit(folds[b].Fitting, user))];

            // Y P^+ = W H (P P^+) + noise, and P P^+ = I for users whom the pilots separate.
            ComplexMatrix[] seen = [.. fits[b].Select(fit => folds[b].HeldOut.Combine(fit.Channel))];
            predictions[b] = SideBySide(users, k => users.Length == 1 ? seen[0]
                : users.Select((other, i) => overlap[other, k] * seen[i]).Aggregate((sum, term) => sum + term));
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
    protected ComplexMatrix Measured(ChannelProblem problem, int[] users) => SideBySide(users, k => problem.LeastSquares[k].Values);

    protected abstract Score Summarize(Candidate candidate, int[] users, CandidateFit[][] fits, ComplexMatrix[] predictions);

    private ComplexMatrix SideBySide(int[] users, Func<int, ComplexMatrix> ofUser)
    {
        ComplexMatrix[] parts = [.. users.Select(ofUser)];
        var joined = new ComplexMatrix(parts[0].AsSpan().Length, users.Length);
        for (int i = 0; i < users.Length; i++)
        {
            double unit = 1 / Math.Sqrt(whole[users[i]].NoiseVariance);
            TensorPrimitives.Multiply(parts[i].Reals(), unit, joined.Reals().Slice(2 * i * joined.Rows, 2 * joined.Rows));
        }

        return joined;
    }
}
