namespace CpSbl.Experiments;

/// <summary>The figures of a sweep: each quantity that it has, for each setting of the keys off the axis.</summary>
internal sealed class SweepFigures
{
    private readonly SweepResults results;
    private readonly Manifest manifest;
    private readonly SweptKey axis;
    private readonly int index;
    private readonly Dictionary<string, double> places;
    private readonly IGrouping<string, ResultRow>[] panels;

    /// <param name="results">The sweep.</param>
    /// <param name="along">The key along the axis; by default the numeric one with the most values.</param>
    public SweepFigures(SweepResults results, string? along = null)
    {
        (this.results, manifest) = (results, results.Manifest);
        List<SweptKey> keys = [.. manifest.Keys];
        axis = along is null
            ? keys.MaxBy(key => (key.IsNumeric && key.Values.Count > 1, key.Values.Count)) ?? new("", "", false, [""])
            : keys.Find(key => key.Name == along) ?? throw new InvalidInputException(
                $"The sweep has no swept key '{along}'. {Suggestion.Among(along, keys.Select(key => key.Name))}");
        index = keys.IndexOf(axis);
        places = axis.Values.Zip(Figure.PlacesOf(axis)).ToDictionary();
        panels = [.. results.Rows().GroupBy(row => string.Join(", ", keys
            .Select((key, i) => $"{key.Name} = {Figure.Shown(key, row.Values[i])}").Where((_, i) => i != index)))];
    }

    /// <summary>With <paramref name="perUser"/>, the NMSE that weighs every user equally.</summary>
    public Figure[] Nmse(bool perUser = false) => perUser
        ? Along("user-nmse", "NMSE, mean over users", summary => summary.UserNmse)
        : [.. Along("nmse", "NMSE", summary => summary.Nmse)
            .Select(figure => figure with { Traces = [.. figure.Traces, .. Published()] })];

    /// <summary>Spectral efficiency, position and time, each with the methods that have it.</summary>
    public IEnumerable<Figure> Others() =>
        from figure in (Figure[])
        [
            .. Efficiency("se-mr", "MR", pair => pair.Mr),
            .. Efficiency("se-mmse", "MMSE", pair => pair.Mmse),
            .. Positions(),
            .. panels.Select(AgainstTime),
        ]
        let traces = figure.Traces.Where(trace => trace.Points.Any(point => point.Y.Value > 0)).ToArray()
        where traces.Length > 0
        select figure with { Traces = traces };

    private static Interval Drawable(Interval y) => y.Value > 0 ? y : y with { Value = double.NaN };

    private static double Ratio(double decibels) => Math.Pow(10, decibels / 10);

    private string Numbered(string name, int panel) => panels.Length > 1 ? $"{name}-{panel + 1}" : name;

    private double PlaceOf(ResultRow row) => index < 0 ? 0 : places[row.Values[index]];

    // Over a word, the methods stand side by side.
    private double Dodge(int number) => axis.IsNumeric ? 0 : 0.6 * (((number + 0.5) / manifest.Methods.Count) - 0.5);

    private Figure[] Along(string name, string quantity, Func<MethodSummary, Interval> value) =>
    [
        .. panels.Select((panel, number) => new Figure(
            Numbered(name, number), panel.Key, axis, quantity,
            Traces(panel, (row, method) => (PlaceOf(row) + Dodge(method), Drawable(value(row.Summary)))))),
    ];

    private Trace[] Traces(IEnumerable<ResultRow> rows, Func<ResultRow, int, (double, Interval)> pointOf) =>
    [
        .. manifest.Methods.Select((method, number) => new Trace(
            method.Label + (method.NeedsTruth ? " (needs the truth)" : ""),
            TraceStyle.Of(number),
            [.. from row in rows where row.Method == method orderby PlaceOf(row) select pointOf(row, number)])),
    ];

    private IEnumerable<Trace> Published() =>
        (manifest.Published ?? []).Where(curve => curve.Key == axis.Name).Select((curve, number) => new Trace(
            curve.Label,
            TraceStyle.Of(manifest.Methods.Count + number),
            [.. curve.Values.Zip(curve.NmseDb).Order().Select(p => (p.First, Interval.Bare(Ratio(p.Second))))]));

    private IEnumerable<Figure> Efficiency(string name, string combining, Func<EfficiencySummary, Interval> value) =>
        Along(name, $"Sum SE with {combining} (bit/s/Hz)", summary => value(summary.Efficiency))
            .Zip(panels, (figure, panel) => figure with
            {
                IsLinear = true,
                Traces =
                [
                    .. figure.Traces,
                    new("perfect knowledge", TraceStyle.Ideal, [..
                        from row in panel.DistinctBy(row => row.Point)
                        orderby PlaceOf(row)
                        select (PlaceOf(row), Drawable(value(results.Points[row.Point].Perfect)))]),
                ],
            });

    // Leaving out the sources that are hardest to place flatters a method, so its legend owns up to it.
    private IEnumerable<Figure> Positions() =>
        Along("position", "Position error, RMS (m)", summary => summary.Position.Rms)
            .Zip(panels, (figure, panel) => figure with
            {
                Traces = [..
                    from pair in figure.Traces.Zip(manifest.Methods)
                    let missed = panel.Where(row => row.Method == pair.Second).Select(row => row.Summary.Position)
                        .Max(position => (position.Sources - position.Located) / Math.Max(1.0, position.Sources))
                    let caveat = missed > 0 ? $" (up to {Math.Ceiling(Math.Round(100 * missed, 6))}% unplaced)" : ""
                    select pair.First with { Label = pair.First.Label + caveat }],
            });

    // A method's marks are its points along the swept key. References take no time that a receiver would.
    private Figure AgainstTime(IGrouping<string, ResultRow> panel, int number)
    {
        ResultRow[] rows = [.. panel.Where(row => !row.Method.NeedsTruth && row.Summary.MedianSeconds > 0)];
        double[] decades = [.. rows.Select(row => Math.Log10(row.Summary.MedianSeconds)).DefaultIfEmpty(-1)];
        int first = (int)Math.Floor(decades.Min()), last = (int)Math.Floor(decades.Max()) + 1;
        string[] ticks = [.. Enumerable.Range(first, last - first + 1).Select(power => $"1e{power}")];
        string marks = axis.Values.Count > 1 ? $"a mark for each {axis.Name}" : "";
        return new(
            Numbered("time", number), string.Join(", ", new[] { panel.Key, marks }.Where(part => part.Length > 0)),
            new("seconds", "Median time of one estimate (s)", true, ticks), "NMSE",
            Traces(rows, (row, _) => (row.Summary.MedianSeconds, Drawable(row.Summary.Nmse))))
        { IsAlwaysLogarithmic = true };
    }
}
