using CpSbl.Dictionaries;
using CpSbl.Estimation.Clusters;
using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Preparation;

/// <summary>
/// Settles the noise variance, and takes out the subcarriers that plainly hold junk. Where spare pilots and a glance at
/// the powers do not suffice, both follow from what a fit of the channel's structure leaves.
/// </summary>
internal sealed class Screening
{
    // Noise is never taken as more than 100 dB under the signal, which keeps every system solvable in double precision.
    private const double NoiseFloor = 1e-10;

    private const string Doubtful = "noise_var is not given and no pilot is spare, so it is taken to be all that the "
        + "channel's structure leaves. That is much of Y: if the SNR is high, the array is probably not calibrated or "
        + "not as described, and H_hat is shrunk too far. Give noise_var if you know it.";

    /// <param name="problem">The measurements; its noise variance is not used.</param>
    /// <param name="given">The noise variance, if it was given.</param>
    /// <param name="dictionary">The method's; null for one that knows nothing of the antennas.</param>
    /// <param name="options">The threads.</param>
    /// <param name="cancellationToken">Ends the work.</param>
    public Screening(
        ChannelProblem problem,
        double? given,
        ChannelDictionary? dictionary,
        EstimatorOptions options,
        CancellationToken cancellationToken)
    {
        int[] loud = JunkTest.Outliers(
            problem.Blocks.Select(block => (block.Subcarrier, block.Received.SquaredNorm(), block.Entries)));
        double power = Power(problem.Without(loud));
        double? Known(int[] without) =>
            given ?? (power == 0 ? 0 : NoiseEstimation.FromSparePilots(problem.Without(without).Blocks));
        bool spansGrid = problem.Blocks.DistinctBy(block => (block.FrequencyHz, block.TimeSeconds)).Skip(1).Any();
        double? noise = Known(loud);
        ChannelProblem WithNoise(ChannelProblem part) =>
            part.With(part.Blocks, Math.Max(noise ?? 0, NoiseFloor * power) is > 0 and double least ? least : 1);
        if (loud.Length > 0 || (noise is null && (spansGrid || problem.Array is not null)))
        {
            ClusterFinder[] clusters = [.. ArrayViews.Simplest(WithNoise(problem))
                .Select(view => new ClusterFinder(view, options with { Progress = null }, cancellationToken))];
            Junk = [.. clusters.SelectMany(each => each.Junk).Distinct().Order()];
            noise = Known(Junk) ?? Doubted(clusters.Average(each => each.Noise), power, spansGrid);
        }
        else if (noise is null && dictionary is not null && problem.IsUniform)
        {
            ChannelProblem plain = problem.With(problem.Blocks, power).AsPlain();
            AtomGrid atoms = dictionary.Grid(wideband: false, () => double.PositiveInfinity);
            noise = Doubted(NoiseEstimation.FromAtoms(plain, atoms, cancellationToken), power, spansGrid);
        }

        NoiseVariance = noise ?? (dictionary is null ? double.NaN : throw new InvalidInputException(
            "noise_var", "noise_var is needed, since no pilot is spare and Y has gaps; give it (--noise-var)."));
        Problem = WithNoise(problem.Without(Junk));
    }

    /// <summary>With a noise variance that methods can work with.</summary>
    public ChannelProblem Problem { get; }

    /// <summary>As given or measured; NaN where nothing shows it.</summary>
    public double NoiseVariance { get; }

    public int[] Junk { get; } = [];

    public string[] Warnings { get; private set; } = [];

    private static double Power(ChannelProblem problem) =>
        problem.Blocks.Sum(block => block.Received.SquaredNorm() / problem.Blocks.Count)
        / problem.Blocks.Average(block => block.Entries);

    // Every real channel is smooth over frequency and time, but across antennas it may look just like noise. An SNR
    // under 3 dB is then the less likely reading.
    private double Doubted(double noise, double power, bool spansGrid)
    {
        Warnings = !spansGrid && noise > power / 3 ? [Doubtful] : [];
        return noise;
    }
}
