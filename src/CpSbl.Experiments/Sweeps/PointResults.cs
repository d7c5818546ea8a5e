namespace CpSbl.Experiments;

/// <summary>
/// The trials of one point. Sums run in the order of the trials, and a precision is judged on trials 0 .. n - 1 for
/// each n in turn, so nothing depends on the order in which they finished.
/// </summary>
internal sealed class PointResults(Manifest manifest)
{
    /// <summary>Fewer trials judge their own scatter too poorly to stop on.</summary>
    public const int LeastTrialsForPrecision = 20;

    private readonly SortedDictionary<int, TrialRecord> records = [];
    private readonly RatioOfSums[] leading = [.. manifest.Methods.Select(_ => new RatioOfSums())];
    private int unbroken;

    /// <summary>The number of trials that count: the experiment's, or fewer once the precision is reached.</summary>
    public int Wanted { get; private set; } = manifest.Trials;

    public int Finished => Counted.Count();

    public bool IsComplete => unbroken == Wanted;

    public bool IsPrecise { get; private set; }

    /// <summary>The spectral efficiency with perfect knowledge of the channel.</summary>
    public EfficiencySummary Perfect => EfficiencySummary.Of(Counted.Select(record => record.Perfect));

    private IEnumerable<TrialRecord> Counted => records.Values.Where(record => record.Trial < Wanted);

    public bool Has(int trial) => records.ContainsKey(trial);

    public void Add(TrialRecord record)
    {
        records.TryAdd(record.Trial, record);
        while (unbroken < Wanted && records.TryGetValue(unbroken, out TrialRecord? next))
        {
            unbroken++;
            foreach ((RatioOfSums sum, Outcome outcome) in leading.Zip(next.Outcomes))
            {
                if (outcome.Failure is null)
                {
                    sum.Add(outcome.Error, next.Power);
                }
            }

            if (manifest.Precision is { } precision && unbroken >= LeastTrialsForPrecision
                && leading.All(sum => sum.Count == 0 || sum.HalfWidth <= precision))
            {
                (Wanted, IsPrecise) = (unbroken, true);
            }
        }
    }

    public MethodSummary Summarise(int method)
    {
        ILookup<bool, (TrialRecord Record, Outcome Own)> byResult =
            Counted.Select(record => (record, Own: record.Outcomes[method])).ToLookup(each => each.Own.Failure is null);
        (TrialRecord Record, Outcome Own)[] good = [.. byResult[true]];
        return new(
            RatioOfSums.Of(good.Select(each => (each.Own.Error, each.Record.Power))).Interval,
            RatioOfSums.Of(good.Select(each => (each.Own.UserNmse, 1.0))).Interval,
            RatioOfSums.Of(good.Select(each => (each.Own.Reported, each.Own.Error))).Value,
            good.Length,
            MathNet.Numerics.Statistics.Statistics.Median(good.Select(each => each.Own.Seconds)),
            [.. byResult[false].Select(each => (each.Record.Trial, each.Own.Failure!))])
        {
            Efficiency = EfficiencySummary.Of(good.Select(each => each.Own.Efficiency)),
            Perfect = EfficiencySummary.Of(
                good.Select(each => each.Own.Efficiency is null ? null : each.Record.Perfect)),
            Position = PositionSummary.Of(good.Select(each => each.Own.PositionErrors)),
        };
    }

    /// <summary>
    /// One method's error over another's, on the trials that both finished. What the channels and the noise do to both
    /// alike drops out of its interval.
    /// </summary>
    public RatioOfSums Compare(int method, int other) => RatioOfSums.Of(
        from record in Counted
        let outcomes = (One: record.Outcomes[method], Other: record.Outcomes[other])
        where outcomes is ({ Failure: null }, { Failure: null })
        select (outcomes.One.Error, outcomes.Other.Error));
}
