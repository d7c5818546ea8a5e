namespace CpSbl;

/// <summary>
/// Holds out each eighth of a combiner's outputs in turn. They are mixed by a random unitary matrix first, since a
/// beam that points away from all the others could not be predicted by any fit.
/// </summary>
internal sealed class OutputFolds(Sample whole, IReadOnlyList<(Sample Fitting, ChannelProblem HeldOut)> folds) : Folds(whole, folds)
{
    public const int Count = 8;

    public static IEnumerable<(ChannelProblem Fitting, ChannelProblem HeldOut)> Divide(ChannelProblem problem, SeededRandom random)
    {
        int[] outputs = [.. Enumerable.Range(0, problem.Outputs)], shuffled = [.. outputs.OrderBy(_ => random.NextBits())];
        Complex[] phases = [.. outputs.Select(_ => Phasor.OfTurns(random.Uniform()))];
        ComplexMatrix Mixed(ComplexMatrix matrix) => UnitaryDft.OfColumns(
            ComplexMatrix.Create(matrix.Rows, matrix.Columns, (i, j) => phases[i] * matrix[shuffled[i], j]), inverse: false);

        ComplexMatrix combiner = Mixed(problem.Combiner!);
        ComplexMatrix[] received = [.. problem.Received.Select(Mixed)];
        ChannelProblem Part(int[] rows) => new([.. received.Select(y => y.RowsAt(rows))], problem.Pilots, problem.NoiseVariance)
        {
            Combiner = combiner.RowsAt(rows),
            Array = problem.Array,
            FrequenciesHz = problem.FrequenciesHz,
        };

        return shuffled.Select((output, place) => (output, place)).GroupBy(pair => pair.place % Count, pair => pair.output)
            .Select(heldOut => (Part([.. outputs.Except(heldOut)]), Part([.. heldOut])));
    }

    protected override Score Summarize(Candidate candidate, int[] users, CandidateFit[][] fits, ComplexMatrix[] predictions)
    {
        Complex[] misses = [.. All.SelectMany((fold, b) => (predictions[b] - Measured(fold.HeldOut, users)).AsSpan().ToArray())];

        ComplexMatrix[] channels = [.. fits.Select(fold => fold[0].Channel)];
        Lazy<CandidateFit[]> fromAll = new(() => [.. users.Select(user => candidate.Fit(Whole, user))]);
        return new(candidate, ComplexMatrix.Create(misses.Length, 1, (i, _) => misses[i]), fromAll)
        {
            // The jackknife's variance, and the gain of a combiner that looks everywhere alike.
            Variance = (Count - 1.0) / Count * Scatter(channels) / channels[0].AsSpan().Length,
            Gain = Whole.Problem.Outputs / Whole.Problem.Combiner!.SquaredNorm(),
        };
    }
}
