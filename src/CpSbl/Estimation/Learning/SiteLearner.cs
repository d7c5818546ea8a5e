using CpSbl.Estimation.Learning;

namespace CpSbl;

/// <summary>The options of <see cref="SiteLearner"/>.</summary>
public sealed record SiteOptions : EstimatorOptions
{
    /// <summary>
    /// Where the strongest path of the first item's first user comes from, in the axes of the antennas' positions. It
    /// fixes the angles and ranges that a blind calibration leaves open.
    /// </summary>
    public Point3? KnownSourceMeters { get; init; }
}

/// <summary>
/// Learns a receiver's chains, their noise and the covariances that its channels share, from noisy pilots alone.
/// </summary>
/// <example>
/// <code>
/// Site site = new SiteLearner(dictionary).Learn(observations);
/// ChannelEstimate estimate = new AutoEstimator(dictionary).Estimate(site.Apply(observation));
/// </code>
/// </example>
/// <param name="dictionary">The receiver. Without geometry, only the noise and the covariances can be learnt.</param>
/// <param name="options">The threads, the progress and a source of known place; there is nothing to tune.</param>
public sealed class SiteLearner(ChannelDictionary dictionary, SiteOptions? options = null)
{
    // The default method's estimate of its own error is no surer than this on a few items.
    private const double LeastGainDecibels = 0.1;

    private readonly SiteOptions options = options ?? new();

    /// <summary>Learns from at least 8 observations of one receiver on one set of subcarriers.</summary>
    /// <param name="observations">They are enumerated many times, and only a few are in memory at once.</param>
    /// <param name="cancellationToken">Ends the work.</param>
    public Site Learn(IEnumerable<PilotObservation> observations, CancellationToken cancellationToken = default)
    {
        using var batch =
            new LearningBatch(Require.Given(observations), Require.Given(dictionary), options, cancellationToken);
        var site = new Site { Items = batch.Count };
        HeldOutCheck before = new(batch, site), kept = before;
        bool Helps(Site? other)
        {
            HeldOutCheck? check = other is null ? null : new(batch, other);
            bool helps = check?.GainOver(kept) > LeastGainDecibels;
            (site, kept) = helps ? (other!, check!) : (site, kept);
            return helps;
        }

        // Spare pilots show the noise at once. Without them it is what a calibrated fit leaves.
        double[]? noise = ChainNoise.FromSparePilots(batch);
        site = site with { AntennaNoiseVariances = noise };
        var chains = new ChainLearner(batch, site);
        ComplexMatrix? gains = chains.Learn();
        site = site with { AntennaNoiseVariances = noise ?? chains.Noise };
        kept = site.AntennaNoiseVariances is null ? before : new(batch, site);
        bool calibrated = Helps(gains is null ? null : site.With(gains));
        site = calibrated ? site.With(chains.Finish(options.KnownSourceMeters)) : site;
        Helps(kept.MayGainFromPrior ? new CovarianceLearner(batch, site).Learn() : null);
        options.Progress?.Report(1);
        return site with
        {
            GainDecibels = kept.GainOver(before),
            Ambiguities = calibrated ? chains.Ambiguities(options.KnownSourceMeters is not null) : [],
        };
    }
}
