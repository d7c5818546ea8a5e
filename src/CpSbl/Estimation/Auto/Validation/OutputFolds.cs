using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Auto;

/// <summary>
/// Holds out each eighth of a combiner's outputs in turn. They are mixed by a random unitary matrix first, since a
/// beam that points away from all the others could not be predicted by any fit.
/// </summary>
internal sealed class OutputFolds(Sample whole, Fold[] folds) : Folds(whole, folds)
{
    public const int Count = 8;

    public static Fold[] Divide(ChannelProblem problem, SeededRandom random)
    {
        int[] outputs = [.. Enumerable.Range(0, problem.Outputs)];
        int[] shuffled = [.. outputs.OrderBy(_ => random.NextBits())];
        Complex[] phases = [.. outputs.Select(_ => Phasor.OfTurns(random.Uniform()))];
        ComplexMatrix Mixed(ComplexMatrix x) => UnitaryDft.OfColumns(
            ComplexMatrix.Create(x.Rows, x.Columns, (i, j) => phases[i] * x[shuffled[i], j]), inverse: false);

        ComplexMatrix combiner = Mixed(problem.Combiner!);
        ComplexMatrix[] received = [.. problem.Received.Select(Mixed)];
        ChannelProblem Part(int[] rows) => problem.With(
            [.. received.Select(y => y.RowsAt(rows))],
            problem.Pilots,
            problem.NoiseVariance,
            new(problem.Antennas, combiner.RowsAt(rows)));

        return [.. outputs.GroupBy(place => place % Count, place => shuffled[place])
            .Select(heldOut => new Fold(Part([.. outputs.Except(heldOut)]), Part([.. heldOut])))];
    }

    // A part of the channel that has no structure predicts no other output, but its own outputs have measured it.
    public override CandidateFit Complete(CandidateFit mix, int user)
    {
        UserMeasurement rest = Whole.Rest(user, mix.Channel);
        return Significance.ExceedsNoise(rest.Values.SquaredNorm() / rest.NoiseVariance, rest.Values.AsSpan().Length)
            ? CandidateFit.Mix([(1, mix), (1, Whole.Spectra.White(rest, Whole.Combiner))])
            : mix;
    }

    protected override ValidatedFit Summarize(Candidate candidate, int[] users, FoldFit[] fits)
    {
        Complex[] residual = [.. fits.SelectMany(each => (each.Prediction - each.HeldOut).AsSpan().ToArray())];

        // The folds' fits have each seen less, but their mean smooths over the choices that one fit has to make.
        Lazy<CandidateFit[]> fromAll = new(() => [.. users.Select((user, i) => CandidateFit.Mix(
            [(0.5, candidate.Fit(Whole, user)), .. fits.Select(fit => (0.5 / Count, fit.Fits[i]))]))]);
        return new(candidate, ComplexMatrix.Create(residual.Length, 1, (i, _) => residual[i]), fromAll)
        {
            // The jackknife's variance, and the gain of a combiner that looks everywhere alike.
            Variance = (Count - 1.0) / Count * Scatter(fits.Select(fit => fit.Fits[0].Channel)),
            Gain = Whole.Problem.Outputs / Whole.Combiner!.SquaredNorm(),
        };
    }
}
