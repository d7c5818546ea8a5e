using CpSbl.Estimation.Faults;
using CpSbl.Estimation.Measurements;
using CpSbl.Estimation.Preparation;
using CpSbl.Numerics;
using static CpSbl.Estimation.Learning.LearningBatch;

namespace CpSbl.Estimation.Learning;

/// <summary>
/// Learns the gains of the chains by turns: it fits each channel's strongest paths through the gains so far, and then
/// each gain to those paths. At first much of the power counts as noise, so that no paths are spent on the chains'
/// errors. Gains are held in the array's sorted order and our phase sign.
/// </summary>
internal sealed class ChainLearner(LearningBatch batch, Site site)
{
    // The share of the power that counts as noise at first: that of phase errors of 30 degrees.
    private const double FirstSlack = 0.3;

    // Below this share, the next round counts only the last step as noise.
    private const double SettledSlack = 1e-3;
    private const int MostRounds = 20;

    // The rounds use this many channels, and the last passes all. A start is judged on fewer.
    private const int RoundChannels = 160;
    private const int StartChannels = 48;
    private const int StartRounds = 3;

    // A chain 30 dB under the others is dead, and is held there while learning.
    private const double DeadGain = 0.03;

    private readonly AntennaArray? array = batch.Dictionary.Array;
    private ComplexMatrix gains = null!;
    private bool anyPhase;

    /// <summary>
    /// Each antenna's noise variance, from what the paths leave where no pilot is spare; null if alike.
    /// </summary>
    public double[]? Noise { get; private set; }

    /// <summary>The gains that the items which are not held out show; null if they show none.</summary>
    public ComplexMatrix? Learn()
    {
        if (array is not { Count: > 1 } || !PathSketch.SetsOf(batch.Prepare(batch.First).Problem).Any())
        {
            return null;
        }

        ComplexMatrix given = Given();
        gains = Start(given);
        Pass last = Settle(FirstSlack);
        bool helps = last.Curves.DifferFromOne && BeatsOnHeldOutItems(given);
        last = helps ? last : Step(ref given, 0, IsFitted, batch.ItemsFor(RoundChannels, least: 12));

        // What the paths leave is noise only if, at the usual antenna, it is little more than the noise should be.
        PreparedObservation first = batch.Prepare(batch.First);
        if (ChainNoise.CanBeLearnt(batch.First) && double.IsNaN(first.Spare.Power)
            && ChainNoise.From(last.Residuals, array.Layout) is { } noise
            && noise.Median() < 1.5 * first.Problem.NoiseVariance)
        {
            site = site with { AntennaNoiseVariances = Noise = noise };
            Settle(SettledSlack);
        }

        return helps ? AsGiven(gains, final: true) : null;
    }

    /// <summary>The gains that all items show.</summary>
    public ComplexMatrix Finish(Point3? knownSource)
    {
        Step(ref gains, 0, _ => true, int.MaxValue);
        if (knownSource is not { } place)
        {
            return AsGiven(gains, final: true);
        }

        // The wave that was found stands for the one that came, and their ratio belongs to the chains.
        PilotObservation first = site.With(AsGiven(gains, final: false)).Apply(batch.First);
        PropagationPath found = new GridlessEstimator(array!).Estimate(first, batch.CancellationToken).Paths!
            .FirstOrDefault(path => path.User == 0) ?? throw new InvalidInputException(
                "Y", "The first item's first user shows no path from the known source; put a clear one first.");
        Complex[] response = array!.Response(found.Source);
        Complex Came(int m) =>
            Phasor.OfTurns(-place.Minus(array.Centre).Minus(array.Positions[m]).Length / array.WavelengthMeters);
        return AsGiven(
            Normalised(gains.ScaleRows([.. array.Layout.Order.Select(m => response[m] / Came(m))])), final: true);
    }

    public string[] Ambiguities(bool sourceIsKnown) =>
    [
        "The gains are fixed only up to a common factor" + (batch.First.FrequenciesHz is null ? "" : " and delay")
            + (array!.IsCompact ? "" : ", on each panel and polarisation") + ", which the paths take up.",
        .. sourceIsKnown ? Array.Empty<string>() : [
            "A slope or a bend of the phases across the array looks like other directions and ranges. H_hat does not "
            + "suffer, but the paths' angles and ranges "
            + (anyPhase ? "have unknown offsets" : "may have small offsets")
            + ". A source of known place fixes that."],
    ];

    private static ComplexMatrix Normalised(ComplexMatrix gains)
    {
        Complex sum = gains.AsSpan().ToArray().Aggregate(Complex.Add);
        ComplexMatrix unit = Complex.FromPolarCoordinates(1 / Math.Sqrt(gains.MeanPower()), -sum.Phase) * gains;
        return ComplexMatrix.Create(
            unit.Rows, unit.Columns, (m, s) => unit[m, s].Magnitude > DeadGain / 10 ? unit[m, s] : DeadGain / 10);
    }

    // In the order and the phase sign of the observations.
    private ComplexMatrix AsGiven(ComplexMatrix sorted, bool final)
    {
        ComplexMatrix given = array!.Layout.Unsort(batch.First.OppositePhaseSign ? sorted.Conjugate() : sorted);
        return given.ScaleRows(m => final && given.RowsAt([m]).MeanPower() < DeadGain * DeadGain ? 0 : 1);
    }

    // The observations' own calibration, or gains of 1.
    private ComplexMatrix Given()
    {
        PilotObservation first = batch.First;
        IReadOnlyList<IReadOnlyList<Complex>?> known = first.CalibrationBySubcarrier ?? [first.Calibration!];
        ComplexMatrix plain =
            ComplexMatrix.Create(array!.Count, known.Count, (m, s) => known[s]?[array.Layout.Order[m]] ?? 1);
        return Normalised(first.OppositePhaseSign ? plain.Conjugate() : plain);
    }

    // The rounds can make rich channels look like paths, but only on the items that they saw. The others must
    // gain more than a standard error.
    private bool BeatsOnHeldOutItems(ComplexMatrix other)
    {
        IEnumerable<double> Left(ComplexMatrix chains) => batch.Map(
            site.With(AsGiven(chains, final: false)),
            LearningBatch.IsHeldOut,
            item => SumsOf(item, SettledSlack).Unexplained,
            batch.ItemsFor(RoundChannels, least: 12));
        double[] falls = [.. Left(other).Zip(Left(gains), (before, after) => before - after)];
        double mean = falls.Average(), variance = falls.Sum(fall => Math.Pow(fall - mean, 2)) / (falls.Length - 1);
        return mean > Math.Sqrt(variance / falls.Length);
    }

    // Starts from what was given, unless a guess at the phases leaves far less unexplained.
    private ComplexMatrix Start(ComplexMatrix plain)
    {
        int items = batch.ItemsFor(StartChannels, least: 6);
        (ComplexMatrix Gains, double Unexplained) After(int rounds, ComplexMatrix start)
        {
            double unexplained = 1;
            for (int round = 0; round < rounds; round++)
            {
                unexplained = Step(ref start, FirstSlack / 2, IsFitted, items).Unexplained;
            }

            return (start, unexplained);
        }

        // Where the paths explain three quarters of the signal, the phases are near enough.
        (ComplexMatrix Gains, double Unexplained) best = After(2, plain);
        if (best.Unexplained < 0.25 || PhaseGuess.Of(batch, site) is not { } guess)
        {
            return plain;
        }

        best = After(StartRounds, best.Gains);
        (ComplexMatrix Gains, double Unexplained) guessed = guess.Starts.Select(start => After(StartRounds, start))
            .MinBy(each => each.Unexplained);
        guessed = guess.Unbent(guessed.Gains).Select(start => After(2, start)).MinBy(each => each.Unexplained);
        anyPhase = guessed.Unexplained < 0.8 * best.Unexplained;
        return anyPhase ? guessed.Gains : best.Gains;
    }

    // Rounds on some of the items, until a step is small beside the gains' own scatter, and then one on all.
    private Pass Settle(double slack)
    {
        for (int round = 0; round < MostRounds; round++)
        {
            ChainCurves curves = Step(ref gains, slack, IsFitted, batch.ItemsFor(RoundChannels, least: 12)).Curves;
            if (slack <= SettledSlack && curves.Change < curves.Scatter / 4)
            {
                break;
            }

            slack = Math.Min(slack, Math.Max(curves.Change, slack / 4));
        }

        return Step(ref gains, 0, IsFitted, int.MaxValue);
    }

    private Pass Step(ref ComplexMatrix current, double slack, Func<int, bool> takes, int most)
    {
        int subcarriers = batch.First.Received.Count, count = 0;
        ChainSums[] halves = [new(array!.Count, subcarriers), new(array.Count, subcarriers)];
        ChainSums[] residuals = [new(array.Count, 1), new(array.Count, 1)];
        double unexplained = 0;
        foreach (Sums item in batch.Map(
            site.With(AsGiven(current, final: false)), takes, each => SumsOf(each, slack), most))
        {
            halves[count % 2].Add(item.Weighed);
            residuals[count++ % 2].Add(item.Plain);
            unexplained += item.Unexplained;
        }

        var curves = new ChainCurves(current, halves, batch.First.FrequenciesHz);
        current = Normalised(curves.Gains);
        return new(curves, residuals, unexplained / count);
    }

    // Each user counts by the inverse of what their paths leave.
    private Sums SumsOf(PilotObservation observation, double slack)
    {
        ChannelProblem problem = batch.PrepareUncalibrated(observation).Problem;
        problem = array!.IsCompact ? problem.SeenBy(array.AsOne) : problem;
        (ChainSums weighed, ChainSums plain) = (new(array.Count, observation.Received.Count), new(array.Count, 1));
        double left = 0, signal = double.Epsilon;
        foreach (UserSet set in PathSketch.SetsOf(problem))
        {
            var sketch = PathSketch.Of(set.Problem, slack, batch.CancellationToken);
            double misfit = sketch.Misfit, noise = set.Problem.Entries * problem.NoiseVariance;
            double energy = set.Problem.Received.Sum(y => y.SquaredNorm()) + double.Epsilon;

            // Each path is charged what the slack alone could have explained, some ten times its share of one beam.
            left += ((misfit - noise) / energy) + (sketch.Paths * 10 * slack / array.Count);
            signal += Math.Max(0, 1 - (noise / energy));
            foreach ((Block block, ComplexMatrix h) in set.Problem.Blocks.Zip(sketch.Channels))
            {
                weighed.Add(block, h, block.Subcarrier, set.Problem.Entries / Math.Max(misfit, noise));
                plain.Add(block, h, 0);
            }
        }

        return new(weighed, plain, left / signal);
    }

    private sealed record Sums(ChainSums Weighed, ChainSums Plain, double Unexplained);

    private sealed record Pass(ChainCurves Curves, ChainSums[] Residuals, double Unexplained);
}
