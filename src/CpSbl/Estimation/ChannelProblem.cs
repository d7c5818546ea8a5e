namespace CpSbl;

/// <summary>
/// An observation made ready for a method: Y = W H P + E on each subcarrier, with white noise of known variance, our
/// phase sign, and the antennas in the layout's sorted order. When normalised, the noise variance is 1, each user has
/// about unit power per antenna, and the rows of W have unit norm on average.
/// </summary>
internal sealed class ChannelProblem(IReadOnlyList<ComplexMatrix> received, ComplexMatrix pilots, double noiseVariance)
{
    private IReadOnlyList<UserMeasurement>? leastSquares;
    private PilotStructure? pilotStructure;

    /// <summary>Y for each subcarrier, outputs x N.</summary>
    public IReadOnlyList<ComplexMatrix> Received => received;

    /// <summary>P, K x N, with the transmit power folded in.</summary>
    public ComplexMatrix Pilots => pilots;

    public double NoiseVariance => noiseVariance;

    /// <summary>W, outputs x M, with any whitening folded in; null for the identity.</summary>
    public ComplexMatrix? Combiner { get; init; }

    /// <summary>Null when the method was given a dictionary as a matrix, or needs no geometry.</summary>
    public AntennaArray? Array { get; init; }

    /// <summary>One for each subcarrier; the carrier when narrowband.</summary>
    public required IReadOnlyList<double> FrequenciesHz { get; init; }

    public int Outputs => received[0].Rows;

    public int Antennas => Combiner?.Columns ?? Outputs;

    public int Users => pilots.Rows;

    public int Subcarriers => received.Count;

    public PilotStructure PilotStructure => pilotStructure ??= new(pilots);

    /// <summary>Y P^+, user by user. With orthogonal pilots these are independent, and lose nothing.</summary>
    public IReadOnlyList<UserMeasurement> LeastSquares => leastSquares ??= Despread();

    /// <summary>The same receiver with other measurements, such as one user's, or a part held out.</summary>
    public ChannelProblem With(
        IReadOnlyList<ComplexMatrix> otherReceived, ComplexMatrix otherPilots, double otherNoiseVariance) =>
        new(otherReceived, otherPilots, otherNoiseVariance)
        {
            Combiner = Combiner,
            Array = Array,
            FrequenciesHz = FrequenciesHz,
        };

    /// <summary>W H.</summary>
    public ComplexMatrix Combine(ComplexMatrix channel) => Combiner is null ? channel : Combiner * channel;

    /// <summary>W F for each subcarrier.</summary>
    public Atoms<T>[] Sensing<T>(AtomGrid grid)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        IEnumerable<Atoms<T>> atAntennas = FrequenciesHz.Select(grid.At<T>);
        if (Combiner is null)
        {
            return [.. atAntennas];
        }

        var combiner = SplitMatrix<T>.From(Combiner);
        return [.. atAntennas.Select(atoms => new CombinedAtoms<T>(combiner, atoms))];
    }

    /// <summary>H = F U on one subcarrier.</summary>
    public ComplexMatrix Synthesize(AtomGrid grid, int subcarrier, ComplexMatrix coefficients)
    {
        using var scratch = new Scratch<double>();
        SplitMatrix<double> channel = scratch.Matrix(Antennas, coefficients.Columns);
        grid.At<double>(FrequenciesHz[subcarrier]).Synthesize(scratch.Copy(coefficients), channel);
        return channel.ToMatrix();
    }

    private UserMeasurement[] Despread()
    {
        ComplexMatrix inverse = PilotStructure.PseudoInverse;
        ComplexMatrix[] despread = [.. received.Select(y => y * inverse)];
        ComplexMatrix noiseGains = inverse.Adjoint() * inverse;
        UserMeasurement OfUser(int k) => new(
            ComplexMatrix.Create(Outputs, Subcarriers, (m, s) => despread[s][m, k]),
            noiseVariance * noiseGains[k, k].Real);

        return [.. Enumerable.Range(0, Users).Select(OfUser)];
    }
}
