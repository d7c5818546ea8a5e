namespace CpSbl.Estimation.Measurements;

/// <summary>Where H is wanted: at each time on each frequency, in that order.</summary>
/// <param name="FrequenciesHz">The carrier, when narrowband.</param>
/// <param name="TimesSeconds">Counted from the first symbol; a lone 0 for a channel that stands still.</param>
internal sealed record WantedGrid(IReadOnlyList<double> FrequenciesHz, IReadOnlyList<double> TimesSeconds)
{
    public static WantedGrid Empty { get; } = new([], []);

    public int Count => FrequenciesHz.Count * TimesSeconds.Count;

    /// <summary>This grid, followed by the frequencies and times that it lacks to hold some blocks.</summary>
    public WantedGrid Covering(IReadOnlyList<Block> blocks)
    {
        // A subcarrier that repeats a frequency has gains of its own.
        IEnumerable<double> measured = blocks.DistinctBy(block => block.Subcarrier).Select(block => block.FrequencyHz);
        return new(
            [.. FrequenciesHz, .. Count == 0 ? measured : measured.Except(FrequenciesHz)],
            [.. TimesSeconds, .. blocks.Select(block => block.TimeSeconds).Except(TimesSeconds)]);
    }

    /// <summary>The point at which each block lies; -1 for one that is not on the grid.</summary>
    public int[] PointsOf(IReadOnlyList<Block> blocks)
    {
        if (Count == blocks.Count && FrequenciesHz.SequenceEqual(blocks.Select(block => block.FrequencyHz))
            && blocks.All(block => block.TimeSeconds == TimesSeconds[0]))
        {
            return [.. Enumerable.Range(0, Count)];
        }

        static Dictionary<double, int> Places(IReadOnlyList<double> values) =>
            values.Index().DistinctBy(each => each.Item).ToDictionary(each => each.Item, each => each.Index);
        (Dictionary<double, int> frequencies, Dictionary<double, int> times) =
            (Places(FrequenciesHz), Places(TimesSeconds));
        return [.. blocks.Select(block =>
            frequencies.TryGetValue(block.FrequencyHz, out int s) && times.TryGetValue(block.TimeSeconds, out int n)
                ? (s * TimesSeconds.Count) + n
                : -1)];
    }

    /// <summary>An estimate on a grid that <see cref="Covering"/> gave, cut back to this one.</summary>
    public ChannelEstimate Crop(ChannelEstimate estimate, WantedGrid covering)
    {
        T[] OnGrid<T>(IReadOnlyList<T> all) => [.. all.Chunk(covering.TimesSeconds.Count).Take(FrequenciesHz.Count)
            .SelectMany(times => times.Take(TimesSeconds.Count))];
        return covering.Count == Count ? estimate : estimate with
        {
            Channels = OnGrid(estimate.Channels),
            ErrorVariances = OnGrid(estimate.ErrorVariances),
            Coefficients = estimate.Coefficients?.Take(FrequenciesHz.Count).ToArray(),
            Paths = estimate.Paths?.Select(path => path.WithGains(gains => [.. gains.Take(FrequenciesHz.Count)]))
                .ToArray(),
        };
    }
}
