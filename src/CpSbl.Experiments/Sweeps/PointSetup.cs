namespace CpSbl.Experiments;

/// <summary>What the contenders at one point share.</summary>
/// <param name="Scenario">The point.</param>
/// <param name="Seed">The experiment's.</param>
/// <param name="Covariances">For the references.</param>
/// <param name="Warn">Takes the methods' warnings.</param>
/// <param name="Threads">For learning, during which the sweep's other threads wait.</param>
internal sealed record PointSetup(
    Scenario Scenario, long Seed, CovarianceCache Covariances, Action<string> Warn, int Threads)
{
    // Learning passes over its items many times. Beyond so many entries they are drawn again for each pass.
    private const double MostEntriesKept = 1 << 24;

    private readonly Lock gate = new();
    private Lazy<Site>? site;

    /// <summary>What the point's extra items teach, learnt when first asked for; null if it has none.</summary>
    public Site? Site(CancellationToken cancellationToken)
    {
        lock (gate)
        {
            site ??= new(() => Learn(cancellationToken));
        }

        return Scenario.LearningItems > 0 ? site.Value : null;
    }

    private Site Learn(CancellationToken cancellationToken)
    {
        IEnumerable<PilotObservation> items = Enumerable.Range(0, Scenario.LearningItems)
            .Select(item => Scenario.DrawToLearnFrom(Seed, item, cancellationToken));
        int combined = Scenario.Settings.Has(ScenarioKeys.Outputs) ? 2 * Scenario.Array.Count : 0;
        double columns = ((double)Scenario.Tones.Count * Scenario.PilotLength) + combined;
        double entries = columns * Scenario.Outputs * Scenario.LearningItems;
        var learner = new SiteLearner(
            PolarDictionary.For(Scenario.Array, Scenario.MinRangeMeters), new() { Seed = Seed, Threads = Threads });
        return learner.Learn(entries <= MostEntriesKept ? items.ToArray() : items, cancellationToken);
    }
}
