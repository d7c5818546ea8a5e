namespace CpSbl;

/// <summary>The way from a valid observation to a <see cref="ChannelProblem"/>, and back from that problem's estimate.</summary>
internal sealed class Preparation
{
    // Noise is never taken as more than 100 dB under the signal, which keeps every system solvable in double precision.
    private const double NoiseFloor = 1e-10;

    private readonly AntennaArray? array;
    private readonly bool conjugate;
    private readonly double noiseVariance;
    private readonly double[] amplitudes;
    private readonly List<string> warnings = [];

    public Preparation(PilotObservation observation, AntennaArray? array, bool normalize, bool needsNoiseVariance)
    {
        // Without geometry nothing depends on the sign.
        (this.array, conjugate) = (array, observation.OppositePhaseSign && array is not null);
        (IReadOnlyList<ComplexMatrix> received, ComplexMatrix? combiner, double? givenNoise) = Whitening.Apply(observation);
        ComplexMatrix pilots = Oriented(Math.Sqrt(observation.TransmitPower) * observation.Pilots);
        if (combiner is null)
        {
            received = [.. received.Select(y => Oriented(array?.Layout.Sort(y) ?? y))];
        }
        else
        {
            received = [.. received.Select(Oriented)];
            combiner = Oriented(array?.Layout.Sort(combiner.Transpose()).Transpose() ?? combiner);
        }

        var structure = new PilotStructure(pilots);
        double power = received.Average(y => y.SquaredNorm() / y.AsSpan().Length);
        noiseVariance = givenNoise ?? NoiseEstimation.OutsidePilots(received, structure.Span) ?? (needsNoiseVariance && power > 0
            ? throw NoiseEstimation.Missing(pilots)
            : power > 0 ? double.NaN : 0);
        double noise = Math.Max(double.IsNaN(noiseVariance) ? 0 : noiseVariance, NoiseFloor * power) is > 0 and double floored ? floored : 1;
        double gain = normalize && combiner is not null ? Math.Sqrt(combiner.SquaredNorm() / combiner.Rows) : 1;
        Problem = new(received, gain * pilots, noise)
        {
            Combiner = combiner is null ? null : 1 / gain * combiner,
            Array = array,
            FrequenciesHz = observation.FrequenciesHz ?? [array?.CarrierHz ?? AntennaArray.LightSpeed],
        };

        amplitudes = normalize ? UserAmplitudes(Problem) : [.. Enumerable.Repeat(1.0, pilots.Rows)];
        if (normalize)
        {
            double unit = 1 / Math.Sqrt(noise);
            ComplexMatrix scaled = ComplexMatrix.Create(pilots.Rows, pilots.Columns, (k, n) => unit * gain * amplitudes[k] * pilots[k, n]);
            Problem = Problem.With([.. received.Select(y => unit * y)], scaled, 1);
        }

        Warn(structure);
    }

    public ChannelProblem Problem { get; }

    public ChannelEstimate Restore(ChannelEstimate estimate) => estimate with
    {
        Channels = [.. estimate.Channels.Select(h => Rescaled(array?.Layout.Unsort(h) ?? h))],
        ErrorVariances = [.. estimate.ErrorVariances.Select(variance => variance.Map((_, m, k) =>
            double.IsNaN(noiseVariance) ? double.NaN : amplitudes[k] * amplitudes[k] * variance[array?.Layout.Slots[m] ?? m, k]))],
        Coefficients = estimate.Coefficients?.Select(Rescaled).ToArray(),
        Weights = estimate.Weights?.Map((weight, _, k) => amplitudes[k] * amplitudes[k] * weight),
        Paths = estimate.Paths?.Select(path => path with
        {
            Gains = [.. path.Gains.Select(gain => amplitudes[path.User] * (conjugate ? Complex.Conjugate(gain) : gain))],
            GainError = amplitudes[path.User] * path.GainError,
        }).ToArray(),
        NoiseVariance = noiseVariance,
        Warnings = [.. warnings, .. estimate.Warnings],
    };

    // The root of each user's power per antenna. A user lost in the noise gets the least power that could be detected.
    private static double[] UserAmplitudes(ChannelProblem problem)
    {
        ComplexMatrix projection = problem.Pilots * problem.PilotStructure.PseudoInverse;
        return [.. problem.LeastSquares.Select((user, k) =>
        {
            int entries = user.Values.AsSpan().Length;
            double power = Math.Max((user.Values.SquaredNorm() / entries) - user.NoiseVariance, user.NoiseVariance / Math.Sqrt(entries));

            // With too few pilots, least squares keeps only this share of a user's power.
            return Math.Sqrt(power / projection[k, k].Real);
        })];
    }

    private ComplexMatrix Oriented(ComplexMatrix matrix) => conjugate ? matrix.Conjugate() : matrix;

    private ComplexMatrix Rescaled(ComplexMatrix matrix) =>
        Oriented(ComplexMatrix.Create(matrix.Rows, matrix.Columns, (i, k) => amplitudes[k] * matrix[i, k]));

    private void Warn(PilotStructure pilots)
    {
        string[] twins = [..
            from user in Enumerable.Range(0, Problem.Users)
            from other in Enumerable.Range(0, user)
            where pilots.Correlation(user, other) > 1 - 1e-9
            select $"{other + 1} and {user + 1}"];
        if (twins.Length > 0)
        {
            warnings.Add($"Users {string.Join(", ", twins.Take(5))}{(twins.Length > 5 ? " and more" : "")} (counting from 1) have "
                + "the same pilot in P, so their channels cannot be told apart.");
        }

        if (array?.UnitWarning is { } units)
        {
            warnings.Add(units);
        }
    }
}
