namespace CpSbl.Experiments;

/// <summary>One method at one point, over the trials on which it gave an estimate.</summary>
/// <param name="Nmse">The sum of the errors over the sum of the powers.</param>
/// <param name="UserNmse">The mean of each user's own NMSE.</param>
/// <param name="ReportedOverTrue">The error that the method expected of itself, over its true error.</param>
/// <param name="Trials">The trials behind these figures.</param>
/// <param name="MedianSeconds">The time of one estimate.</param>
/// <param name="Failures">The other trials, and why each failed.</param>
internal sealed record MethodSummary(
    Interval Nmse,
    Interval UserNmse,
    double ReportedOverTrue,
    int Trials,
    double MedianSeconds,
    IReadOnlyList<(int Trial, string Message)> Failures)
{
    /// <summary>The NMSE in a few characters, such as "1.10e-03 +-4.2%" or "1.10e-03 x/2.5 (2 failed)".</summary>
    public string Brief => (Trials == 0 ? "-" : $"{Nmse.Value:0.00e+00}")
        + Spread
        + (Failures.Count > 0 ? $" ({Failures.Count} failed)" : "");

    // The interval is even on a logarithmic scale, so a percentage describes only a narrow one.
    private string Spread => (Nmse.High / Nmse.Value) switch
    {
        double.NaN => "",
        < 1.25 and var factor => $" +-{100 * Math.Log(factor):F1}%",
        var factor => $" x/{factor:G3}",
    };
}

/// <summary>
/// The trials of one point. Sums run in the order of the trials, and a precision is judged on trials 0 .. n - 1 for
/// each n in turn, so nothing depends on the order in which they finished.
/// </summary>
internal sealed class PointResults(Manifest manifest)
{
    /// <summary>Fewer trials judge their own scatter too poorly to stop on.</summary>
    public const int LeastTrialsForPrecision = 20;

    private readonly Dictionary<int, TrialRecord> records = [];
    private readonly RatioOfSums[] leading = [.. manifest.Methods.Select(_ => new RatioOfSums())];
    private int unbroken;

    /// <summary>The number of trials that count: the experiment's, or fewer once the precision is reached.</summary>
    public int Wanted { get; private set; } = manifest.Trials;

    public int Finished => Counted.Count();

    public bool IsComplete => unbroken == Wanted;

    public bool IsPrecise { get; private set; }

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
        RatioOfSums nmse = new(), userNmse = new(), reported = new();
        List<double> seconds = [];
        List<(int, string)> failures = [];
        foreach (TrialRecord record in Counted.OrderBy(record => record.Trial))
        {
            Outcome outcome = record.Outcomes[method];
            if (outcome.Failure is { } message)
            {
                failures.Add((record.Trial, message));
                continue;
            }

            nmse.Add(outcome.Error, record.Power);
            userNmse.Add(outcome.UserNmse, 1);
            reported.Add(outcome.Reported, outcome.Error);
            seconds.Add(outcome.Seconds);
        }

        double median = MathNet.Numerics.Statistics.Statistics.Median(seconds);
        return new(nmse.Interval, userNmse.Interval, reported.Value, nmse.Count, median, failures);
    }
}
