namespace CpSbl.Experiments;

/// <summary>A channel over rising frequencies, with our phase sign, tapered against sidelobes in delay.</summary>
internal sealed class Band
{
    private readonly ComplexMatrix[] channels;
    private readonly double[] taper;

    /// <param name="hertz">The frequencies, in any order; not all the same.</param>
    /// <param name="channelAt">H, M x K, at each.</param>
    public Band(IReadOnlyList<double> hertz, Func<int, ComplexMatrix> channelAt)
    {
        int[] order = [.. Enumerable.Range(0, hertz.Count).OrderBy(s => hertz[s])];
        (Hertz, channels) = ([.. order.Select(s => hertz[s])], [.. order.Select(channelAt)]);

        // Hamming's, whose sidelobes lie below the map's range.
        taper = [.. Hertz.Select(f => 0.54 - (0.46 * Math.Cos(Math.Tau * (f - Hertz[0]) / WidthHz)))];
    }

    public double[] Hertz { get; }

    public double WidthHz => Hertz[^1] - Hertz[0];

    public int Antennas => channels[0].Rows;

    public int Users => channels[0].Columns;

    public Complex Tapered(int subcarrier, int antenna, int user) =>
        taper[subcarrier] * channels[subcarrier][antenna, user];
}
