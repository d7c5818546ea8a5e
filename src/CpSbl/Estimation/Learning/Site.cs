namespace CpSbl;

/// <summary>
/// What a batch of pilots shows of a receiver and its surroundings. Whatever did not help on the items that were held
/// out is null. The first five properties are those of <see cref="PilotObservation"/>.
/// </summary>
public sealed record Site
{
    internal Site()
    {
    }

    /// <summary>The complex gain of each antenna's chain, with a mean power of 1; 0 for a dead one.</summary>
    public IReadOnlyList<Complex>? Calibration { get; internal init; }

    /// <summary>The gains on each subcarrier, if they change over the band.</summary>
    public IReadOnlyList<IReadOnlyList<Complex>>? CalibrationBySubcarrier { get; internal init; }

    /// <summary>The noise variance of each antenna, if they differ.</summary>
    public IReadOnlyList<double>? AntennaNoiseVariances { get; internal init; }

    /// <summary>E[H H^H], with a mean diagonal of 1.</summary>
    public ComplexMatrix? ChannelCovariance { get; internal init; }

    /// <summary>E[H^H H], with a mean diagonal of 1.</summary>
    public ComplexMatrix? UserCovariance { get; internal init; }

    /// <summary>The number of items in the batch.</summary>
    public int Items { get; internal init; }

    /// <summary>
    /// How far the error of the default method falls on held-out items, by that method's own estimate of it.
    /// </summary>
    public double GainDecibels { get; internal init; }

    /// <summary>What the pilots leave open.</summary>
    public IReadOnlyList<string> Ambiguities { get; internal init; } = [];

    /// <summary>The gains for all subcarriers or for each; null if none were learnt.</summary>
    internal IReadOnlyList<IReadOnlyList<Complex>>? Chains =>
        CalibrationBySubcarrier ?? (Calibration is null ? null : [Calibration]);

    /// <summary>An observation of the same receiver, with what was learnt in place of its own.</summary>
    public PilotObservation Apply(PilotObservation observation) => Require.Given(observation) with
    {
        Calibration = Chains is null ? observation.Calibration : Calibration,
        CalibrationBySubcarrier = Chains is null ? observation.CalibrationBySubcarrier : CalibrationBySubcarrier,
        AntennaNoiseVariances = AntennaNoiseVariances ?? observation.AntennaNoiseVariances,
        ChannelCovariance = ChannelCovariance ?? observation.ChannelCovariance,
        UserCovariance = UserCovariance?.Rows == observation.Pilots.Rows ? UserCovariance : observation.UserCovariance,
    };

    /// <summary>The same with these gains: antennas x subcarriers, or one column for all.</summary>
    internal Site With(ComplexMatrix gains)
    {
        Complex[][] columns = [.. Enumerable.Range(0, gains.Columns).Select(s => gains.Column(s).ToArray())];
        return this with
        {
            Calibration = columns is [var only] ? only : null,
            CalibrationBySubcarrier = columns.Length > 1 ? columns : null,
        };
    }
}
