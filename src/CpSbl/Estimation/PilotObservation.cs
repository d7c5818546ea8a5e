namespace CpSbl;

/// <summary>
/// What a receiver saw: Y = sqrt(rho) W H P + E on each subcarrier, for the channel H of M antennas x K users.
/// </summary>
public sealed record PilotObservation
{
    /// <summary>A narrowband observation.</summary>
    /// <param name="received">Y: antennas (or combiner outputs) x N.</param>
    /// <param name="pilots">P: K x N.</param>
    public PilotObservation(ComplexMatrix received, ComplexMatrix pilots) => (Received, Pilots) = ([received], pilots);

    /// <summary>A wideband observation: subcarriers that share their pilots, combiner and paths.</summary>
    /// <param name="received">Y for each subcarrier.</param>
    /// <param name="pilots">P: K x N.</param>
    /// <param name="frequenciesHz">The radio frequency of each subcarrier.</param>
    public PilotObservation(IReadOnlyList<ComplexMatrix> received, ComplexMatrix pilots,
        IReadOnlyList<double> frequenciesHz) =>
        (Received, Pilots, FrequenciesHz) = (received, pilots, frequenciesHz);

    /// <summary>Y for each subcarrier: antennas (or combiner outputs) x N.</summary>
    public IReadOnlyList<ComplexMatrix> Received { get; }

    /// <summary>P: K users x N symbols. Any matrix will do, and N may be less than K.</summary>
    public ComplexMatrix Pilots { get; }

    /// <summary>The radio frequency of each subcarrier, or null when narrowband.</summary>
    public IReadOnlyList<double>? FrequenciesHz { get; }

    /// <summary>
    /// The variance of each entry of E. By default it is measured in the part of Y that P does not span.
    /// </summary>
    public double? NoiseVariance { get; init; }

    /// <summary>
    /// The covariance of each column of E, outputs x outputs, in place of <see cref="NoiseVariance"/>.
    /// </summary>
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
    public static PilotObservation OfLinearModel(IReadOnlyList<Complex> measurements, double noiseVariance) =>
        new(ComplexMatrix.Create(measurements.Count, 1, (i, _) => measurements[i]), ComplexMatrix.Identity(1))
        {
            NoiseVariance = noiseVariance,
        };
}
