using CpSbl.Numerics;

namespace CpSbl.Propagation;

/// <summary>
/// A true path. At frequency f it adds gain x exp(-2 pi j (f - carrier) delay) x the array's response.
/// </summary>
internal sealed record ChannelPath(SourceLocation Source, Complex Gain, double DelaySeconds)
{
    /// <summary>The stretch of the array's y axis that the path reaches, in metres from the centre.</summary>
    public (double From, double To) Visible { get; init; } = (double.NegativeInfinity, double.PositiveInfinity);

    /// <summary>The path's Doppler shift over the greatest: the cosine of its angle to the user's velocity.</summary>
    public double DopplerShare { get; init; }

    /// <summary>
    /// Where the path leaves a <see cref="TerminalArray"/> for, in its axes. Only a direct path has a finite range.
    /// </summary>
    public SourceLocation? Departure { get; init; }

    /// <summary>The paths, each leaving its user in a direction of its own in the plane of motion.</summary>
    public static ChannelPath[] WithRandomDoppler(IEnumerable<ChannelPath> paths, SeededRandom random) =>
        [.. paths.Select(path => path with { DopplerShare = Math.Cos(random.Uniform(0, Math.Tau)) })];

    /// <summary>One user's channel at time 0, antennas x frequencies.</summary>
    public static ComplexMatrix Sum(
        IEnumerable<ChannelPath> paths, AntennaArray array, IReadOnlyList<double> frequenciesHz)
    {
        var channel = new ComplexMatrix(array.Count, frequenciesHz.Count);
        foreach (ChannelPath path in paths)
        {
            for (int s = 0; s < frequenciesHz.Count; s++)
            {
                Complex[] response = path.Response(array, frequenciesHz[s]);
                Span<Complex> column = channel.Column(s);
                for (int m = 0; m < column.Length; m++)
                {
                    column[m] += path.Gain * response[m];
                }
            }
        }

        return channel;
    }

    /// <summary>What the path adds for a gain of 1.</summary>
    public Complex[] Response(AntennaArray array, double frequencyHz)
    {
        Complex[] response = array.Response(Source, frequencyHz);
        Complex delay = Phasor.OfTurns(-(frequencyHz - array.CarrierHz) * DelaySeconds);
        for (int m = 0; m < response.Length; m++)
        {
            double y = array.Layout.Positions[array.Layout.Slots[m]].Y;
            response[m] *= y >= Visible.From && y <= Visible.To ? delay : 0;
        }

        return response;
    }
}
