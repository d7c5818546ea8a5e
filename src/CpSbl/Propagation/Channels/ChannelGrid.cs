namespace CpSbl.Propagation;

/// <summary>How a model's paths reach the antennas.</summary>
internal enum ArrayResponse
{
    /// <summary>With the response at each subcarrier's own frequency, so that beams squint.</summary>
    AtEachFrequency,

    /// <summary>With the carrier's response on every subcarrier, as in link simulators.</summary>
    AtCarrier,

    /// <summary>With an independent gain on each antenna.</summary>
    Uncorrelated,
}

/// <summary>
/// The antennas, subcarriers and times at which a channel is sampled. One user's channel is a matrix with a row for
/// each antenna, whose columns go subcarrier after subcarrier, each with all its times.
/// </summary>
internal sealed record ChannelGrid(AntennaArray Array, IReadOnlyList<double> FrequenciesHz)
{
    /// <summary>The time of each symbol; null for a channel that stands still.</summary>
    public IReadOnlyList<double>? TimesSeconds { get; init; }

    /// <summary>The user's speed over the wavelength.</summary>
    public double MaxDopplerHz { get; init; }

    public ArrayResponse Response { get; init; }

    /// <summary>The number of times, which is 1 for a still channel.</summary>
    public int Times => TimesSeconds?.Count ?? 1;

    /// <summary>The index of the time at which a symbol is sent.</summary>
    public int TimeOf(int symbol) => TimesSeconds is null ? 0 : symbol;

    /// <summary>One user's channel, from paths that have directions.</summary>
    public ComplexMatrix Sum(IReadOnlyList<ChannelPath> paths) =>
        TimesSeconds is null && Response == ArrayResponse.AtEachFrequency
            ? ChannelPath.Sum(paths, Array, FrequenciesHz)
            : new PathFactors(paths, this).Sum(ComplexMatrix.Create(1, paths.Count, (_, r) => paths[r].Gain));
}
