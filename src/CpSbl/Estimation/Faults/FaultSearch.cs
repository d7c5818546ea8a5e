using CpSbl.Estimation.Measurements;
using CpSbl.Estimation.Preparation;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Faults;

/// <summary>
/// Finds the antennas that the channel's strongest paths do not explain, and whether all chains are off a little. It
/// needs each antenna to have an output of its own.
/// </summary>
internal sealed class FaultSearch
{
    // Enough to judge by, however many there are.
    private const int MostSubcarriers = 16;
    private const int MostUsers = 8;

    // Each round finds faults at a lower level than the last.
    private const int MostRounds = 5;

    // The first counts this share of the power as noise, so that no path is spent on a gross fault.
    private const double FirstSlack = 0.03;

    // An estimate that follows more of the measurements than this may have followed a fault.
    private const double SparseShare = 0.1;

    // One fitted gain explains this many times the noise once in 20,000 antennas.
    private const double Significant = 10;

    private readonly ChannelProblem problem;
    private readonly int[] aside = [];
    private readonly ChainSums[] ofUsers = [];
    private readonly PathSketch[] sketches = [];

    /// <param name="whole">The measurements.</param>
    /// <param name="estimate">Their estimate, which spares the search if it is sparse and leaves no outlier.</param>
    /// <param name="cancellationToken">Ends the work.</param>
    public FaultSearch(ChannelProblem whole, ChannelEstimate estimate, CancellationToken cancellationToken)
    {
        problem = whole.Only(
            [.. whole.Blocks.GroupBy(block => block.Subcarrier).AtMost(MostSubcarriers).SelectMany(blocks => blocks)]);
        if (whole.Array is null || whole.Antennas < AntennaOutliers.LeastAntennas
            || !whole.Blocks.All(block => block.FrontEnd.IsDiagonal) || IsClean(whole, estimate))
        {
            return;
        }

        UserSet[] sets = PathSketch.SetsOf(problem).AtMost(problem.Blocks.Count > 1 ? 2 : MostUsers);
        for (int round = 0; round < MostRounds && sets.Length > 0; round++)
        {
            double slack = round == 0 ? FirstSlack : 0;
            sketches = [.. sets.Select(set => PathSketch.Of(Without(set.Problem, aside), slack, cancellationToken))];
            ofUsers = [.. sets.Zip(sketches, (set, sketch) => SumsOf(set.Problem.Blocks, sketch.Channels))];
            int[] found = Outliers(Total(ofUsers)).Antennas;

            // Over a band the first round has enough to go by, and a second would cost as much as the estimate.
            if ((round > 0 || problem.Blocks.Count > 1) && found.SequenceEqual(aside))
            {
                break;
            }

            aside = found;
        }
    }

    /// <summary>Where all chains differ, those that differ most are no faults.</summary>
    public IEnumerable<FaultyAntenna> Faults =>
        aside.Select(Classify).Where(fault => fault.Kind == AntennaFault.Dead || fault.Noise > 1 || !ChainsDiffer());

    /// <summary>True if unrelated users leave alike residuals on each antenna, as only the chains can cause.</summary>
    public bool ChainsDiffer()
    {
        // Differences between neighbours drop the smooth part that a cluster's unfitted rays leave.
        const double Deviations = 7, MostCorrelation = 0.3;
        int[] kept = [.. Enumerable.Range(0, problem.Antennas).Except(aside)];
        Complex[] Steps(ComplexMatrix matched)
        {
            double norm = Math.Sqrt(matched.SquaredNorm() + double.Epsilon);
            return [.. kept.Zip(kept.Skip(1), (m, next) => (matched[next, 0] - matched[m, 0]) / norm)];
        }

        Complex[][] steps = [.. ofUsers.Select(sums => Steps(sums.Matched))];
        double[] agreements = [..
            from k in Enumerable.Range(0, steps.Length)
            from l in Enumerable.Range(0, k)
            where Correlation(sketches[k].Channels[0], sketches[l].Channels[0]) < MostCorrelation
            from agreement in steps[k].Zip(steps[l], (a, b) => (a * Complex.Conjugate(b)).Real)
            select agreement];
        return agreements.Sum() > Deviations * Math.Sqrt(agreements.Sum(each => each * each));
    }

    private static double Correlation(ComplexMatrix a, ComplexMatrix b) =>
        Math.Sqrt((a.Adjoint() * b).SquaredNorm() / (a.SquaredNorm() * b.SquaredNorm()));

    private static ChannelProblem Without(ChannelProblem problem, int[] antennas)
    {
        double Kept(int m) => antennas.Contains(m) ? 0 : 1;
        Func<FrontEnd, FrontEnd> fewer = Memo.Of(
            (FrontEnd w) => w.With([.. Enumerable.Range(0, w.Antennas).Select(m => Kept(m) * (w.Gains?[m] ?? 1))]));
        return antennas.Length == 0 ? problem : problem.With(problem.Blocks.Select(
            block => block with { Received = block.Received.ScaleRows(Kept), FrontEnd = fewer(block.FrontEnd) }));
    }

    private ChainSums SumsOf(IEnumerable<Block> blocks, IEnumerable<ComplexMatrix> channels)
    {
        var sums = new ChainSums(problem.Antennas, 1);
        foreach ((Block block, ComplexMatrix h) in blocks.Zip(channels))
        {
            sums.Add(block, h, 0);
        }

        return sums;
    }

    private ChainSums Total(IEnumerable<ChainSums> parts)
    {
        var total = new ChainSums(problem.Antennas, 1);
        parts.ToList().ForEach(total.Add);
        return total;
    }

    private (int[] Antennas, double Usual) Outliers(ChainSums sums) =>
        AntennaOutliers.Find(sums.Residual, sums.Entries, problem.NoiseVariance, amongNeighbours: true);

    private bool IsClean(ChannelProblem whole, ChannelEstimate estimate)
    {
        int[] points = whole.Wanted.PointsOf(problem.Blocks);

        // Clusters widen until they hold a fault, and then leave no sign of it.
        if (points.Contains(-1) || estimate.CandidateWeights?["paths"].Min() < 0.5)
        {
            return false;
        }

        // Only the part of Y that the pilots span can show a chain's gain.
        var spanOf = Memo.Of((ComplexMatrix pilots) => new RowBasis(pilots));
        Block[] blocks = [.. problem.Blocks.Select(block => block with
        {
            Received = block.Received * spanOf(block.Pilots).Basis.Adjoint(),
            Pilots = spanOf(block.Pilots).Coordinates,
        })];
        double followed = blocks.Zip(points, (block, point) => block.FrontEnd.Energy * block.Pilots.SquaredNorm()
            * estimate.ErrorVariances[point].Average()).Sum() / problem.NoiseVariance;
        return followed < SparseShare * blocks.Sum(block => block.Entries)
            && Outliers(SumsOf(blocks, points.Select(point => estimate.Channels[point]))).Antennas.Length == 0;
    }

    private FaultyAntenna Classify(int m)
    {
        ChainSums sums = Total(ofUsers);
        (double noise, double entries, double power) =
            (problem.NoiseVariance, sums.Entries[m], sums.Power[m, 0] + double.Epsilon);
        Complex error = sums.Matched[m, 0] / power;
        double byGain = error.SquaredMagnitude() * power, rest = sums.Residual[m] - byGain;
        double ofChannel = (1 + error).SquaredMagnitude() * power;

        // Spare pilots would have shown a noisy chain. Without them, it is one that no gain explains.
        bool noisy = byGain * (entries - 1) < Significant * rest && entries > 1
            && NoiseEstimation.FromSparePilots(problem.Blocks) is null;
        (double usual, double usualPower) = (Outliers(sums).Usual, sums.Power.Average());
        double unrelated = rest > JunkTest.Bound(entries) * entries * usual ? rest : 0;
        bool dead = ofChannel < Significant * noise && rest < JunkTest.Bound(entries) * entries * noise;
        double noiseFactor = Math.Max(1, unrelated / (entries * noise));
        return dead ? new(m, AntennaFault.Dead, 0, 1)
            : noisy ? new(m, AntennaFault.Noisy, 1, sums.Residual[m] / (entries * noise))
            : new(m, AntennaFault.Outlying, 1 + error, noiseFactor, (unrelated + noise) / usualPower);
    }
}
