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
    /// <summary>With combiners built from the method's estimates.</summary>
    public required EfficiencySummary Efficiency { get; init; }

    /// <summary>With perfect knowledge, on the same trials.</summary>
    public required EfficiencySummary Perfect { get; init; }

    public required PositionSummary Position { get; init; }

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

/// <summary>The mean spectral efficiency, over the trials that have one.</summary>
internal sealed record EfficiencySummary(Interval Mr, Interval Mmse)
{
    public static EfficiencySummary Of(IEnumerable<SpectralEfficiency?> trials)
    {
        SpectralEfficiency[] known = [.. trials.OfType<SpectralEfficiency>()];
        return new(
            RatioOfSums.Of(known.Select(trial => (trial.Mr, 1.0))).Interval,
            RatioOfSums.Of(known.Select(trial => (trial.Mmse, 1.0))).Interval);
    }
}

/// <summary>The error in the sources' positions, in metres.</summary>
/// <param name="Rms">Over the sources that were located.</param>
/// <param name="Median">Over all of them, where one that was not located is infinitely far off.</param>
/// <param name="Located">The number that were given a place.</param>
/// <param name="Sources">The number of all.</param>
internal sealed record PositionSummary(Interval Rms, double Median, int Located, int Sources)
{
    public static PositionSummary Of(IEnumerable<IReadOnlyList<double>?> trials)
    {
        IReadOnlyList<double>[] known = [.. trials.OfType<IReadOnlyList<double>>()];
        double[] all = [.. known.SelectMany(errors => errors).Order()];
        (double mean, double low, double high) = RatioOfSums.Of(
            from errors in known
            let located = errors.Where(double.IsFinite).ToArray()
            select (located.Sum(error => error * error), (double)located.Length)).Interval;
        return new(
            new(Math.Sqrt(mean), Math.Sqrt(low), Math.Sqrt(high)),
            all is [] ? double.NaN : (all[all.Length / 2] + all[(all.Length - 1) / 2]) / 2,
            all.Count(double.IsFinite), all.Length);
    }
}
