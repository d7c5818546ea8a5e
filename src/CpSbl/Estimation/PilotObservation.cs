namespace CpSbl;

/// <summary>
/// What a receiver saw: Y = sqrt(rho) W H P + E on each subcarrier, for the channel H of M antennas x K users.
/// Its matrices are not copied: each estimate reads them as they then are, and never changes them.
/// </summary>
public sealed record PilotObservation
{
    /// <summary>A narrowband observation.</summary>
    /// <param name="received">Y: antennas (or combiner outputs) x N.</param>
    /// <param name="pilots">P: K x N.</param>
    public PilotObservation(ComplexMatrix received, ComplexMatrix pilots) =>
        (Received, Pilots) = ([Require.Given(received)], Require.Given(pilots));

    /// <summary>A wideband observation: subcarriers that share their pilots, combiner and paths.</summary>
    /// <param name="received">Y for each subcarrier.</param>
    /// <param name="pilots">P: K x N.</param>
    /// <param name="frequenciesHz">The radio frequency of each subcarrier.</param>
    public PilotObservation(
        IReadOnlyList<ComplexMatrix> received, ComplexMatrix pilots, IReadOnlyList<double> frequenciesHz)
    {
        Received = [.. Require.Given(received).Select(y => Require.Given(y, nameof(received)))];
        Pilots = Require.Given(pilots);
        FrequenciesHz = [.. Require.Given(frequenciesHz)];
    }

    /// <summary>Y for each subcarrier: antennas (or combiner outputs) x N.</summary>
    public IReadOnlyList<ComplexMatrix> Received { get; }

    /// <summary>P: K users x N symbols. Any matrix will do, and N may be less than K.</summary>
    public ComplexMatrix Pilots { get; }

    /// <summary>The radio frequency of each subcarrier, or null when narrowband.</summary>
    public IReadOnlyList<double>? FrequenciesHz { get; }

    /// <summary>The variance of each entry of E. By default, measured in what P does not span of Y.</summary>
    public double? NoiseVariance { get; init; }

    /// <summary>The covariance of a column of E, outputs x outputs, in place of <see cref="NoiseVariance"/>.</summary>
    public ComplexMatrix? NoiseCovariance { get; init; }

    /// <summary>rho, the transmit power.</summary>
    public double TransmitPower { get; init; } = 1;

    /// <summary>W: outputs x M. The identity by default.</summary>
    public ComplexMatrix? Combiner { get; init; }

    /// <summary>True for data in which a wave's phase is exp(+j k distance), the opposite of ours.</summary>
    public bool OppositePhaseSign { get; init; }

    /// <summary>
    /// The plain problem y = A u + e. Estimate it with <c>ChannelDictionary.FromMatrix(A)</c>, and read u from
    /// <see cref="ChannelEstimate.Coefficients"/>.
    /// </summary>
    public static PilotObservation OfLinearModel(IReadOnlyList<Complex> measurements, double noiseVariance)
    {
        ComplexMatrix y = ComplexMatrix.Create(Require.Given(measurements).Count, 1, (i, _) => measurements[i]);
        return new(y, ComplexMatrix.Identity(1)) { NoiseVariance = noiseVariance };
    }
}
