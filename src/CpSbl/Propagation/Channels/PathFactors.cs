using CpSbl.Numerics;

namespace CpSbl.Propagation;

/// <summary>
/// One user's paths on a grid, as h[m, s, n] = sum over r of gain[r] antennas[m, r] frequency[s, tap(r)] time[n, r].
/// Paths of one delay share a tap, which makes sums over subcarriers cheap.
/// </summary>
internal sealed class PathFactors
{
    private readonly ChannelGrid grid;

    public PathFactors(IReadOnlyList<ChannelPath> paths, ChannelGrid grid)
    {
        (Paths, this.grid) = (paths, grid);
        List<double> delays = [.. paths.Select(path => path.DelaySeconds).Distinct()];
        TapOf = [.. paths.Select(path => delays.IndexOf(path.DelaySeconds))];
        OverFrequency = ComplexMatrix.Create(grid.FrequenciesHz.Count, delays.Count, (s, tap) =>
            Phasor.OfTurns(-(grid.FrequenciesHz[s] - grid.Array.CarrierHz) * delays[tap]));
        OverTime = ComplexMatrix.Create(grid.Times, paths.Count, (n, r) =>
            Phasor.OfTurns(grid.MaxDopplerHz * paths[r].DopplerShare * (grid.TimesSeconds?[n] ?? 0)));
    }

    public IReadOnlyList<ChannelPath> Paths { get; }

    /// <summary>Each path's column in <see cref="OverFrequency"/>.</summary>
    public int[] TapOf { get; }

    /// <summary>Subcarriers x taps.</summary>
    public ComplexMatrix OverFrequency { get; }

    /// <summary>Times x paths.</summary>
    public ComplexMatrix OverTime { get; }

    /// <summary>Antennas x paths, on one subcarrier. Uncorrelated antennas have no such factor.</summary>
    public ComplexMatrix OverAntennas(int subcarrier)
    {
        double frequencyHz =
            grid.Response == ArrayResponse.AtEachFrequency ? grid.FrequenciesHz[subcarrier] : grid.Array.CarrierHz;
        var responses = new ComplexMatrix(grid.Array.Count, Paths.Count);
        for (int r = 0; r < Paths.Count; r++)
        {
            (Paths[r] with { DelaySeconds = 0 }).Response(grid.Array, frequencyHz).CopyTo(responses.Column(r));
        }

        return responses;
    }

    /// <summary>The channel for a row of gains, or for a row for each antenna where those are uncorrelated.</summary>
    public ComplexMatrix Sum(ComplexMatrix gains) => grid.Response switch
    {
        ArrayResponse.Uncorrelated => SumByTap(gains),
        ArrayResponse.AtCarrier => SumByTap(OverAntennas(0).ScaleColumns(r => gains[0, r])),
        _ => SumBySubcarrier(gains),
    };

    // First each tap at every antenna and time, and then one product over the taps.
    private ComplexMatrix SumByTap(ComplexMatrix weights)
    {
        int antennas = weights.Rows;
        var taps = new ComplexMatrix(antennas * grid.Times, OverFrequency.Columns);
        for (int r = 0; r < Paths.Count; r++)
        {
            Span<Complex> tap = taps.Column(TapOf[r]), weight = weights.Column(r), time = OverTime.Column(r);
            for (int i = 0; i < tap.Length; i++)
            {
                tap[i] += weight[i % antennas] * time[i / antennas];
            }
        }

        return (taps * OverFrequency.Transpose()).Reshaped(antennas);
    }

    private ComplexMatrix SumBySubcarrier(ComplexMatrix gains)
    {
        var channel = new ComplexMatrix(grid.Array.Count, OverFrequency.Rows * grid.Times);
        for (int s = 0; s < OverFrequency.Rows; s++)
        {
            ComplexMatrix block = OverAntennas(s) * ComplexMatrix.Create(
                Paths.Count, grid.Times, (r, n) => gains[0, r] * OverFrequency[s, TapOf[r]] * OverTime[n, r]);
            block.AsSpan().CopyTo(channel.AsSpan()[(s * block.AsSpan().Length)..]);
        }

        return channel;
    }
}
