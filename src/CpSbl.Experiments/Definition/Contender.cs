using System.Diagnostics;

namespace CpSbl.Experiments;

/// <summary>
/// One curve of an experiment: a method with its options, a user's own, or a reference that knows the truth.
/// </summary>
internal sealed record Contender(string Name, string Label)
{
    public IReadOnlyDictionary<string, double> Options { get; init; } = new Dictionary<string, double>();

    /// <summary>The nearest source as this method alone is told it; infinity gives the far-field dictionary.</summary>
    public double? MinRangeMeters { get; init; }

    /// <summary>Whether it is told what a point's extra items teach.</summary>
    public bool Learns { get; init; } = true;

    /// <summary>The workers of a user's own method.</summary>
    public WorkerPool? Workers { get; init; }

    public Reference? Reference =>
        Workers is null ? Reference.All.FirstOrDefault(reference => reference.Name == Name) : null;

    /// <summary>The name and all that was set, such as "e-sbl (phi = 0.0001)".</summary>
    public string LongLabel => Name + Settings;

    /// <summary>All that decides its results.</summary>
    public string Description => (Workers?.Code.Description ?? Name) + Settings;

    private string Settings
    {
        get
        {
            string[] settings =
            [
                .. Options.Select(option => $"{option.Key} = {Show(option)}").Order(StringComparer.Ordinal),
                .. Workers?.Code.Settings ?? [],
                .. MinRangeMeters is { } range ? [$"min_range_m = {Key.Show(range)}"] : Array.Empty<string>(),
                .. Learns ? [] : (string[])["learn = false"],
            ];
            return settings is [] ? "" : $" ({string.Join(", ", settings)})";
        }
    }

    /// <summary>Readies the contender for one point. An estimator gets the observation and nothing else.</summary>
    public Assessor Prepare(PointSetup point)
    {
        (Scenario scenario, long seed, CovarianceCache covariances, Action<string> warn, _) = point;
        if (Reference is { } reference)
        {
            return reference.Prepare(scenario, covariances);
        }

        if (Workers is not null)
        {
            var own = new OwnMethod(Workers, scenario);
            return (trial, cancellationToken) =>
                own.Evaluate(trial, Site(cancellationToken), Scenario.MethodSeed(seed, trial.Index), cancellationToken);
        }

        ChannelDictionary dictionary = DictionaryFor(scenario);
        return (trial, cancellationToken) =>
        {
            PilotObservation told = Site(cancellationToken)?.Apply(trial.Observation) ?? trial.Observation;
            var watch = Stopwatch.StartNew();
            ChannelEstimate estimate =
                Create(dictionary, Scenario.MethodSeed(seed, trial.Index)).Estimate(told, cancellationToken);
            watch.Stop();
            foreach (string warning in estimate.Warnings)
            {
                warn($"{Label}: {warning}");
            }

            return Assessment.Of(estimate.Channels, trial) with
            {
                Seconds = watch.Elapsed.TotalSeconds,
                ReportedError = estimate.ErrorVariances.Sum(variance => variance.AsSpan().ToArray().Sum()),
                Sources = estimate.Paths?.ToLookup(path => path.User, path => path.Source) is { } ofUser
                    ? [.. Enumerable.Range(0, scenario.Users).Select(user => ofUser[user].ToArray())]
                    : null,
            };
        };

        Site? Site(CancellationToken cancellationToken) => Learns ? point.Site(cancellationToken) : null;
    }

    /// <summary>Refuses, before any work, options that are out of range or a reference that is undefined.</summary>
    public void RequireDefinedFor(Scenario scenario)
    {
        if (Reference?.WhyUndefined(scenario) is { } reason)
        {
            throw new InvalidInputException(
                $"{Name} is not defined for this scenario: {reason}. Remove it from methods.");
        }

        if (Reference is null && Workers is null)
        {
            Create(DictionaryFor(scenario), 0);
        }
    }

    private string Show(KeyValuePair<string, double> option) =>
        Key.Show(MethodCatalogue.Find(Name).Option(option.Key).Check((object)option.Value));

    private PolarDictionary DictionaryFor(Scenario scenario) =>
        PolarDictionary.For(scenario.Array, MinRangeMeters ?? scenario.MinRangeMeters);

    private IChannelEstimator Create(ChannelDictionary dictionary, long seed) =>
        MethodCatalogue.Find(Name).Create(new(dictionary, new() { Seed = seed }, Options));
}
