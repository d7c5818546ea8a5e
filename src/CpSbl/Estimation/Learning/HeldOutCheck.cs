using CpSbl.Estimation.Auto;
using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Learning;

/// <summary>What the default method makes of the held-out items, with what has been learnt from the others.</summary>
internal sealed class HeldOutCheck(LearningBatch batch, Site site)
{
    // The errors of this many users' channels, in a few items, are known to about a tenth of a decibel.
    private const int Channels = 40;
    private const int MostItems = 16;

    private Item[] Items => field ??= [.. batch.Map(
        site, LearningBatch.IsHeldOut, Estimate, Math.Min(MostItems, batch.ItemsFor(Channels, least: 4)))];

    /// <summary>
    /// False if the channels spread over so many directions that no covariance could beat the default method. For r of
    /// them and a signal of x times the noise variance, its NMSE is about r / (r + x) at best.
    /// </summary>
    public bool MayGainFromPrior
    {
        get
        {
            // The mean squared correlation of two channels at one end is 1 / r.
            double Directions(Func<ComplexMatrix, ComplexMatrix, ComplexMatrix> product) => 1 / (
                from i in Enumerable.Range(0, Items.Length)
                from b in Items.Take(i).Select(other => other.Channel)
                let a = Items[i].Channel
                where a.Columns == b.Columns
                select product(a, b).SquaredNorm() / ((a.SquaredNorm() * b.SquaredNorm()) + double.Epsilon))
                .DefaultIfEmpty().Average();
            double r = Directions((a, b) => a.Adjoint() * b) * Directions((a, b) => a * b.Adjoint());
            double atBest = Items.Average(item => 1 / (1 + (item.Signal / r)));
            return atBest < 2 * Items.Average(item => item.Error / item.Power);
        }
    }

    /// <summary>The mean over the items of the fall in their errors.</summary>
    public double GainOver(HeldOutCheck other) => other == this ? 0 : Items
        .Zip(other.Items, (own, theirs) => 10 * Math.Log10(ErrorBeside(theirs, own) / own.Error))
        .Where(double.IsFinite).DefaultIfEmpty().Average();

    // A posterior mean's error is orthogonal to its distance from any other estimate. That shows the error of one that
    // missed what only the prior could reveal, and so reports too little.
    private static double ErrorBeside(Item other, Item own)
    {
        double distance = (other.Channel - own.Channel).SquaredNorm() / own.Channel.SquaredNorm();
        return own.PriorWeight < 0.5 ? other.Error : own.Error + (distance * (own.Power - own.Error));
    }

    private Item Estimate(PilotObservation observation)
    {
        ChannelEstimate estimate = new AutoEstimator(batch.Dictionary, new() { Seed = batch.Options.Seed })
            .Estimate(observation, batch.CancellationToken);
        ChannelProblem problem = batch.Prepare(observation).Problem;
        double error = estimate.ErrorVariances.Sum(variance => variance.Sum());
        return new(
            estimate.Channels[estimate.Channels.Count / 2],
            error,
            error + estimate.Channels.Sum(h => h.SquaredNorm()),
            Math.Max(0, (problem.Received.Sum(y => y.SquaredNorm()) / problem.NoiseVariance) - problem.Entries),
            estimate.CandidateWeights?.GetValueOrDefault(ArrayAuto.Prior)?.Average() ?? 0);
    }

    private sealed record Item(ComplexMatrix Channel, double Error, double Power, double Signal, double PriorWeight);
}
