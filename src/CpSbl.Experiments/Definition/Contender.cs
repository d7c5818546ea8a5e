namespace CpSbl.Experiments;

/// <summary>One curve of an experiment: a method with its options, or a reference that knows the truth.</summary>
internal sealed record Contender(string Name, string Label)
{
    public IReadOnlyDictionary<string, double> Options { get; init; } = new Dictionary<string, double>();

    /// <summary>The nearest source as this method alone is told it; infinity gives the far-field dictionary.</summary>
    public double? MinRangeMeters { get; init; }

    public Reference? Reference => Reference.All.FirstOrDefault(reference => reference.Name == Name);

    /// <summary>The name and all that was set, such as "e-sbl (phi = 0.0001)".</summary>
    public string Description
    {
        get
        {
            string[] settings =
            [
                .. Options.Select(option => $"{option.Key} = {Show(option)}").Order(StringComparer.Ordinal),
                .. MinRangeMeters is { } range ? [$"min_range_m = {Key.Show(range)}"] : Array.Empty<string>(),
            ];
            return settings.Length == 0 ? Name : $"{Name} ({string.Join(", ", settings)})";
        }
    }

    /// <summary>Readies the contender for one point. An estimator gets the observation and nothing else.</summary>
    public Assessor Prepare(Scenario scenario, long seed, CovarianceCache covariances, Action<string> warn)
    {
        if (Reference is { } reference)
        {
            return reference.Prepare(scenario, covariances);
        }

        ChannelDictionary dictionary = DictionaryFor(scenario);
        return (trial, cancellationToken) =>
        {
            ChannelEstimate estimate = Create(dictionary, Scenario.MethodSeed(seed, trial.Index))
                .Estimate(trial.Observation, cancellationToken);
            foreach (string warning in estimate.Warnings)
            {
                warn($"{Label}: {warning}");
            }

            return Assessment.Of(estimate.Channels, trial) with
            {
                ReportedError = estimate.ErrorVariances.Sum(variance => variance.AsSpan().ToArray().Sum()),
            };
        };
    }

    /// <summary>Refuses, before any work, options that are out of range or a reference that is undefined.</summary>
    public void RequireDefinedFor(Scenario scenario)
    {
        if (Reference is null)
        {
            Create(DictionaryFor(scenario), 0);
        }
        else if (Reference.WhyUndefined(scenario) is { } reason)
        {
            throw new InvalidInputException(
                $"{Name} is not defined for this scenario: {reason}. Remove it from methods.");
        }
    }

    private string Show(KeyValuePair<string, double> option) => Key.Show(
        MethodCatalogue.Find(Name).Option(option.Key).Kind == KeyKind.Switch ? option.Value != 0 : option.Value);

    private PolarDictionary DictionaryFor(Scenario scenario) =>
        PolarDictionary.For(scenario.Array, MinRangeMeters ?? scenario.MinRangeMeters);

    private IChannelEstimator Create(ChannelDictionary dictionary, long seed) =>
        MethodCatalogue.Find(Name).Create(new(dictionary, new() { Seed = seed }, Options));
}
