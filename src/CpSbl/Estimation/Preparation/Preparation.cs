namespace CpSbl;

/// <summary>
/// The way from a valid observation to a <see cref="ChannelProblem"/>, and back from that problem's estimate.
/// </summary>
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
        (IReadOnlyList<ComplexMatrix> received, ComplexMatrix? combiner, double? givenNoise) =
            Whitening.Apply(observation);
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
        double? knownNoise = givenNoise ?? NoiseEstimation.OutsidePilots(received, structure.Span)
            ?? (power == 0 ? 0 : null);
        noiseVariance = knownNoise ?? (needsNoiseVariance ? throw NoiseEstimation.Missing(pilots) : double.NaN);

        double noise = Math.Max(knownNoise ?? 0, NoiseFloor * power);
        double gain = normalize && combiner is not null ? Math.Sqrt(combiner.SquaredNorm() / combiner.Rows) : 1;
        Problem = new(received, gain * pilots, noise > 0 ? noise : 1)
        {
            Combiner = combiner is null ? null : 1 / gain * combiner,
            Array = array,
            FrequenciesHz = observation.FrequenciesHz ?? [array?.CarrierHz ?? AntennaArray.LightSpeed],
        };
        amplitudes = normalize ? UserAmplitudes(Problem) : [.. Enumerable.Repeat(1.0, pilots.Rows)];
        Problem = normalize ? Normalised(Problem, amplitudes) : Problem;
        Warn(structure);
    }

    public ChannelProblem Problem { get; }

    public ChannelEstimate Restore(ChannelEstimate estimate) => estimate with
    {
        Channels = [.. estimate.Channels.Select(h => Rescaled(array?.Layout.Unsort(h) ?? h))],
        ErrorVariances = [.. estimate.ErrorVariances.Select(RestoredVariance)],
        Coefficients = estimate.Coefficients?.Select(Rescaled).ToArray(),
        Weights = estimate.Weights?.Map((weight, _, k) => amplitudes[k] * amplitudes[k] * weight),
        Paths = estimate.Paths?.Select(path => path with
        {
            Gains = [.. path.Gains.Select(gain =>
                amplitudes[path.User] * (conjugate ? Complex.Conjugate(gain) : gain))],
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
            double power = Math.Max((user.Values.SquaredNorm() / entries) - user.NoiseVariance,
                user.NoiseVariance / Math.Sqrt(entries));

            // With too few pilots, least squares keeps only this share of a user's power.
            return Math.Sqrt(power / projection[k, k].Real);
        })];
    }

    private static ChannelProblem Normalised(ChannelProblem problem, double[] amplitudes)
    {
        double unit = 1 / Math.Sqrt(problem.NoiseVariance);
        ComplexMatrix pilots = problem.Pilots.Transpose().ScaleColumns(k => unit * amplitudes[k]).Transpose();
        return problem.With([.. problem.Received.Select(y => unit * y)], pilots, 1);
    }

    private ComplexMatrix Oriented(ComplexMatrix matrix) => conjugate ? matrix.Conjugate() : matrix;

    private ComplexMatrix Rescaled(ComplexMatrix matrix) => Oriented(matrix.ScaleColumns(k => amplitudes[k]));

    private DenseMatrix<double> RestoredVariance(DenseMatrix<double> variance) => variance.Map((_, m, k) =>
        double.IsNaN(noiseVariance)
            ? double.NaN
            : amplitudes[k] * amplitudes[k] * variance[array?.Layout.Slots[m] ?? m, k]);

    private void Warn(PilotStructure pilots)
    {
        string[] twins = [..
            from user in Enumerable.Range(0, Problem.Users)
            from other in Enumerable.Range(0, user)
            where pilots.Correlation(user, other) > 1 - 1e-9
            select $"{other + 1} and {user + 1}"];
        if (twins.Length > 0)
        {
            warnings.Add(
                $"Users {string.Join(", ", twins.Take(5))}{(twins.Length > 5 ? " and more" : "")} (counting from 1) have "
                + "the same pilot in P, so their channels cannot be told apart.");
        }

        if (array?.UnitWarning is { } units)
        {
            warnings.Add(units);
        }
    }
}
