namespace CpSbl.Experiments;

/// <summary>One line of the tables: a point, the swept keys' values there, and a method.</summary>
internal sealed record ResultRow(int Point, IReadOnlyList<string> Values, Curve Method, MethodSummary Summary);

/// <summary>All the trials of a sweep, point by point.</summary>
internal sealed class SweepResults(Manifest manifest)
{
    private int damagedLines;

    public Manifest Manifest => manifest;

    public IReadOnlyList<PointResults> Points { get; } =
        [.. Enumerable.Range(0, manifest.PointCount).Select(_ => new PointResults(manifest))];

    /// <summary>The versions of the program that ran the trials.</summary>
    public SortedSet<string> Programs { get; } = new(StringComparer.Ordinal);

    public bool IsComplete => Points.All(point => point.IsComplete);

    /// <summary>Takes a stored trial; null stands for a damaged line.</summary>
    public void Add(TrialRecord? record)
    {
        if (record is { Point: >= 0, Trial: >= 0 } && record.Point < Points.Count
            && record.Outcomes.Count == manifest.Methods.Count)
        {
            Points[record.Point].Add(record);
        }
        else
        {
            damagedLines++;
        }
    }

    public ResultRow[] RowsAt(int point) => [.. manifest.Methods.Select((method, i) =>
        new ResultRow(point, manifest.ValuesAt(point), method, Points[point].Summarise(i)))];

    public ResultRow[] Rows() => [.. Enumerable.Range(0, Points.Count).SelectMany(RowsAt)];

    /// <inheritdoc cref="PointResults.Compare"/>
    public RatioOfSums Compare(ResultRow row, Curve other)
    {
        List<Curve> methods = [.. manifest.Methods];
        return Points[row.Point].Compare(methods.IndexOf(row.Method), methods.IndexOf(other));
    }

    /// <summary>What a reader must know before trusting the figures: trials that are missing, or that failed.</summary>
    public IEnumerable<string> Caveats()
    {
        int[] unfinished = [.. Enumerable.Range(0, Points.Count).Where(point => !Points[point].IsComplete)];
        if (unfinished.Length > 0)
        {
            yield return $"The sweep is unfinished: {(manifest.Precision is null ? "" : "up to ")}"
                + $"{Points.Sum(point => (long)point.Wanted - point.Finished)} of "
                + $"{Points.Sum(point => (long)point.Wanted)} trials are missing ({Listed(unfinished, Progress)}). "
                + "Run the sweep again, or its other shards, to finish it."
                + (damagedLines > 0 ? $" {damagedLines} stored trials were damaged, and are not counted." : "");
        }

        int[] loose = [.. Enumerable.Range(0, Points.Count)
            .Where(point => Points[point] is { IsComplete: true, IsPrecise: false })];
        if (manifest.Precision is { } precision && loose.Length > 0)
        {
            yield return $"{manifest.Trials} trials did not reach the precision of {precision} at "
                + $"{Listed(loose, manifest.Describe)}; allow more.";
        }

        foreach (IGrouping<Curve, ResultRow> rows in Rows().GroupBy(row => row.Method))
        {
            if (rows.FirstOrDefault(row => row.Summary.Failures.Count > 0) is { } first)
            {
                int failed = rows.Sum(row => row.Summary.Failures.Count);
                yield return $"{rows.Key.Label} failed on {failed} of {failed + rows.Sum(row => row.Summary.Trials)} "
                    + $"trials, which its figures leave out ({ResultTables.FailuresName} lists them). The first, at "
                    + $"{manifest.Describe(first.Point)}: {first.Summary.Failures[0].Message}";
            }
        }

        if (Programs.Count > 1)
        {
            yield return $"The trials were run by different versions of cpsbl: {string.Join(", ", Programs)}.";
        }

        string Progress(int point) =>
            $"{manifest.Describe(point)} has {Points[point].Finished} of {Points[point].Wanted}";
    }

    private static string Listed(int[] points, Func<int, string> describe)
    {
        const int Shown = 8;
        return string.Join("; ", points.Take(Shown).Select(describe))
            + (points.Length > Shown ? $"; and {points.Length - Shown} more points" : "");
    }
}
