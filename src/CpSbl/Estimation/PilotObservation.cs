namespace CpSbl;

/// <summary>
/// What a receiver saw: Y = sqrt(rho) W H P + E on each subcarrier, for the channel H of M antennas x K users.
/// NaN in Y means not measured, and so does a whole antenna or subcarrier of zeros. An element, one symbol on one
/// subcarrier, is ignored where P is zero for all users, since it may carry data.
/// The matrices are not copied: each estimate reads them as they then are, and never changes them.
/// </summary>
public sealed record PilotObservation
{
    /// <summary>A narrowband observation.</summary>
    /// <param name="received">Y: antennas (or combiner outputs) x N.</param>
    /// <param name="pilots">P: K x N.</param>
    public PilotObservation(ComplexMatrix received, ComplexMatrix pilots) =>
        (Received, PilotsBySubcarrier) = ([Require.Given(received)], [Require.Given(pilots)]);

    /// <summary>A wideband observation whose subcarriers share their pilots.</summary>
    /// <param name="received">Y for each subcarrier.</param>
    /// <param name="pilots">P: K x N.</param>
    /// <param name="frequenciesHz">The radio frequency of each subcarrier.</param>
    public PilotObservation(
        IReadOnlyList<ComplexMatrix> received, ComplexMatrix pilots, IReadOnlyList<double> frequenciesHz)
        : this(received, [.. Enumerable.Repeat(Require.Given(pilots), received?.Count ?? 0)], frequenciesHz)
    {
    }

    /// <summary>A resource grid, on which each subcarrier has its own pilots.</summary>
    /// <param name="received">Y for each subcarrier.</param>
    /// <param name="pilots">P for each subcarrier, K x N. A zero is a silent user.</param>
    /// <param name="frequenciesHz">The radio frequency of each subcarrier.</param>
    public PilotObservation(
        IReadOnlyList<ComplexMatrix> received, IReadOnlyList<ComplexMatrix> pilots, IReadOnlyList<double> frequenciesHz)
    {
        Received = [.. Require.Given(received).Select(y => Require.Given(y, nameof(received)))];
        PilotsBySubcarrier = [.. Require.Given(pilots).Select(p => Require.Given(p, nameof(pilots)))];
        FrequenciesHz = [.. Require.Given(frequenciesHz)];
    }

    /// <summary>Y for each subcarrier: antennas (or combiner outputs) x N.</summary>
    public IReadOnlyList<ComplexMatrix> Received { get; internal init; }

    /// <summary>P of the first subcarrier: K users x N symbols. Any matrix will do, even with N under K.</summary>
    public ComplexMatrix Pilots => PilotsBySubcarrier[0];

    /// <summary>P for each subcarrier.</summary>
    public IReadOnlyList<ComplexMatrix> PilotsBySubcarrier { get; }

    /// <summary>The radio frequency of each subcarrier, or null when narrowband.</summary>
    public IReadOnlyList<double>? FrequenciesHz { get; }

    /// <summary>The time of each of the N symbols. The channel may then move, and paths have Doppler shifts.</summary>
    public IReadOnlyList<double>? TimesSeconds { get; init; }

    /// <summary>The frequencies at which H is wanted; by default <see cref="FrequenciesHz"/>.</summary>
    public IReadOnlyList<double>? AtFrequenciesHz { get; init; }

    /// <summary>The times at which H is wanted; by default <see cref="TimesSeconds"/>.</summary>
    public IReadOnlyList<double>? AtTimesSeconds { get; init; }

    /// <summary>The variance of each entry of E. By default it is measured.</summary>
    public double? NoiseVariance { get; init; }

    /// <summary>One variance for each subcarrier, in place of <see cref="NoiseVariance"/>.</summary>
    public IReadOnlyList<double>? NoiseVarianceBySubcarrier { get; init; }

    /// <summary>The covariance of a column of E, outputs x outputs, in place of <see cref="NoiseVariance"/>.</summary>
    public ComplexMatrix? NoiseCovariance { get; init; }

    /// <summary>One covariance for each subcarrier, in place of <see cref="NoiseCovariance"/>.</summary>
    public IReadOnlyList<ComplexMatrix>? NoiseCovarianceBySubcarrier { get; init; }

    /// <summary>
    /// The noise variance of each antenna, in place of a diagonal <see cref="NoiseCovariance"/>. Behind a combiner it
    /// passes through W, unless there is one for each output. A <see cref="NoiseVariance"/> beside it sets the level of
    /// the median output.
    /// </summary>
    public IReadOnlyList<double>? AntennaNoiseVariances { get; init; }

    /// <summary>The complex gain of each antenna's chain. The estimate of H includes them; its paths do not.</summary>
    public IReadOnlyList<Complex>? Calibration { get; init; }

    /// <summary>The chains' gains on each subcarrier, in place of <see cref="Calibration"/>.</summary>
    public IReadOnlyList<IReadOnlyList<Complex>>? CalibrationBySubcarrier { get; init; }

    /// <summary>
    /// E[H H^H] in any scale, M x M, without the chains' gains: a prior that the default method weighs.
    /// </summary>
    public ComplexMatrix? ChannelCovariance { get; init; }

    /// <summary>E[H^H H] in any scale, K x K, likewise.</summary>
    public ComplexMatrix? UserCovariance { get; init; }

    /// <summary>rho, the transmit power.</summary>
    public double TransmitPower { get; init; } = 1;

    /// <summary>W: outputs x M. The identity by default.</summary>
    public ComplexMatrix? Combiner { get; init; }

    /// <summary>One combiner for each subcarrier, in place of <see cref="Combiner"/>.</summary>
    public IReadOnlyList<ComplexMatrix>? CombinerBySubcarrier { get; init; }

    /// <summary>
    /// One position for each row of P, from any origin, if the users are the antennas of one terminal.
    /// </summary>
    public IReadOnlyList<Point3>? UserPositionsMeters { get; init; }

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
