namespace CpSbl;

/// <summary>The way from a valid observation to a <see cref="ChannelProblem"/>, and back from its estimate.</summary>
internal sealed class Preparation
{
    // Noise is never taken as more than 100 dB under the signal, which keeps every system solvable in double precision.
    private const double NoiseFloor = 1e-10;

    private readonly AntennaArray? array;
    private readonly bool conjugate;
    private readonly double noiseVariance;
    private readonly double[] amplitudes;
    private readonly string[] warnings;

    public Preparation(PilotObservation observation, AntennaArray? array, bool normalize, bool needsNoiseVariance)
    {
        this.array = array;

        // Without geometry nothing depends on the sign.
        conjugate = observation.OppositePhaseSign && array is not null;
        var (received, combiner, givenNoise) = Whitening.Apply(observation);
        (received, combiner) = InOurConventions(received, combiner);
        ComplexMatrix pilots = Oriented(Math.Sqrt(observation.TransmitPower) * observation.Pilots);
        Magnitudes.RequireRepresentable(received, pilots);

        double power = received.Average(y => y.MeanPower());
        double? knownNoise = givenNoise ?? NoiseEstimation.Measure(received, pilots, silent: power == 0);
        noiseVariance = knownNoise ?? (needsNoiseVariance ? throw NoiseEstimation.Missing(pilots) : double.NaN);
        double noise = Math.Max(knownNoise ?? 0, NoiseFloor * power);

        double gain = normalize && combiner is not null ? Math.Sqrt(combiner.SquaredNorm() / combiner.Rows) : 1;
        var problem = new ChannelProblem(received, gain * pilots, noise > 0 ? noise : 1)
        {
            Combiner = combiner is null ? null : 1 / gain * combiner,
            Array = array,
            FrequenciesHz = observation.FrequenciesHz ?? [array?.CarrierHz ?? AntennaArray.LightSpeed],
        };
        amplitudes = normalize ? UserAmplitudes(problem) : [.. Enumerable.Repeat(1.0, pilots.Rows)];
        Problem = normalize ? Normalised(problem, amplitudes) : problem;
        warnings = [.. new[] { TwinWarning(problem), array?.UnitWarning, array?.OverlapWarning }.OfType<string>()];
    }

    public ChannelProblem Problem { get; }

    public ChannelEstimate Restore(ChannelEstimate estimate) => estimate with
    {
        Channels = [.. estimate.Channels.Select(h => Rescaled(array?.Layout.Unsort(h) ?? h))],
        ErrorVariances = [.. estimate.ErrorVariances.Select(RestoredVariance)],
        Coefficients = estimate.Coefficients?.Select(Rescaled).ToArray(),
        Weights = estimate.Weights?.Map((weight, _, k) => amplitudes[k] * amplitudes[k] * weight),
        Paths = estimate.Paths?.Select(RestoredPath).ToArray(),
        NoiseVariance = noiseVariance,
        Warnings = [.. warnings, .. estimate.Warnings],
    };

    // The root of each user's power per antenna. A user lost in the noise gets the least power that could be detected.
    private static double[] UserAmplitudes(ChannelProblem problem)
    {
        double Amplitude(UserMeasurement user, int k)
        {
            double detectable = user.NoiseVariance / Math.Sqrt(user.Values.AsSpan().Length);
            double power = Math.Max(user.Values.MeanPower() - user.NoiseVariance, detectable);
            return Math.Sqrt(power / problem.PilotStructure.Shares[k]);
        }

        return [.. problem.LeastSquares.Select(Amplitude)];
    }

    private static ChannelProblem Normalised(ChannelProblem problem, double[] amplitudes)
    {
        double unit = 1 / Math.Sqrt(problem.NoiseVariance);
        ComplexMatrix pilots = problem.Pilots.ScaleRows(k => unit * amplitudes[k]);
        return problem.With([.. problem.Received.Select(y => unit * y)], pilots, 1);
    }

    private static string? TwinWarning(ChannelProblem problem)
    {
        const int Named = 5;
        string[] twins = [.. (
            from user in Enumerable.Range(0, problem.Users)
            from other in Enumerable.Range(0, user)
            where problem.PilotStructure.Correlation(other, user) > 1 - 1e-9
            select $"{other + 1} and {user + 1}").Take(Named + 1)];
        string pairs = string.Join(", ", twins.Take(Named)) + (twins.Length > Named ? " and more" : "");
        return twins.Length == 0
            ? null
            : $"Users {pairs} (counting from 1) have the same pilot in P, so their channels cannot be told apart.";
    }

    // Our phase sign, and the antennas in sorted order: they are the rows of Y, or the columns of W.
    private (IReadOnlyList<ComplexMatrix> Received, ComplexMatrix? Combiner) InOurConventions(
        IReadOnlyList<ComplexMatrix> received, ComplexMatrix? combiner)
    {
        ComplexMatrix Sorted(ComplexMatrix matrix) => Oriented(array?.Layout.Sort(matrix) ?? matrix);
        return combiner is null
            ? ([.. received.Select(Sorted)], null)
            : ([.. received.Select(Oriented)], Sorted(combiner.Transpose()).Transpose());
    }

    private ComplexMatrix Oriented(ComplexMatrix matrix) => conjugate ? matrix.Conjugate() : matrix;

    private ComplexMatrix Rescaled(ComplexMatrix matrix) => Oriented(matrix.ScaleColumns(k => amplitudes[k]));

    private DenseMatrix<double> RestoredVariance(DenseMatrix<double> variance) => double.IsNaN(noiseVariance)
        ? variance.Map((_, _, _) => double.NaN)
        : variance.Map((_, m, k) => amplitudes[k] * amplitudes[k] * variance[array?.Layout.Slots[m] ?? m, k]);

    private PropagationPath RestoredPath(PropagationPath path) => path with
    {
        Gains = [.. path.Gains.Select(gain => amplitudes[path.User] * (conjugate ? Complex.Conjugate(gain) : gain))],
        GainError = amplitudes[path.User] * path.GainError,
    };
}
