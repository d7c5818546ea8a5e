using System.Numerics.Tensors;
using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Preparation;

/// <summary>The way from a valid observation to a <see cref="ChannelProblem"/>, and back from its estimate.</summary>
internal sealed class PreparedObservation
{
    private readonly PilotObservation observation;
    private readonly AntennaArray? array;
    private readonly Chains chains;
    private readonly bool conjugate;
    private readonly Omissions leftOut;
    private readonly double noiseVariance;
    private readonly int[] sending;
    private readonly double[] amplitudes;
    private readonly string[] warnings;
    private readonly NoiseCheck noiseCheck;

    /// <param name="observation">What was received.</param>
    /// <param name="dictionary">The method's; null for one that knows nothing of the antennas.</param>
    /// <param name="options">Whether to normalise, and the threads.</param>
    /// <param name="usesTerminal">True for a method that can use the positions of a terminal's antennas.</param>
    /// <param name="faults">The antennas that an earlier look at the same observation found faulty.</param>
    /// <param name="cancellationToken">Ends the search for junk and for the noise variance.</param>
    public PreparedObservation(
        PilotObservation observation,
        ChannelDictionary? dictionary,
        EstimatorOptions options,
        bool usesTerminal = false,
        IEnumerable<FaultyAntenna>? faults = null,
        CancellationToken cancellationToken = default)
    {
        (this.observation, array) = (observation, dictionary?.Array);
        Dictionary<int, FaultyAntenna> byAntenna =
            (faults ?? []).DistinctBy(fault => fault.Slot).ToDictionary(fault => array!.Layout.Order[fault.Slot]);
        chains = new(observation, byAntenna);
        var gaps = new Gaps(observation, rowsAreAntennas: dictionary is null || array is not null);
        var cut = new BlockCutter(chains, array, gaps);
        var problem = new ChannelProblem(cut.Blocks, 1)
        {
            Array = array,
            Terminal = usesTerminal && array is not null && observation.UserPositionsMeters is { Count: > 1 } positions
                ? array.Like(positions)
                : null,
            Moves = observation.TimesSeconds is not null,
            IsGrid = observation.Received.Count > 1 && (observation.AtFrequenciesHz is not null
                || gaps.LeftOut.MissingEntries > 0 || gaps.PilotSymbols.Any(symbols => symbols.Length == 0)),
            Wanted = cut.Wanted,
        };
        Magnitudes.RequireRepresentable(problem);

        // A terminal's antenna that sent nothing is known through its neighbours.
        sending = [.. Enumerable.Range(0, problem.Users).Except(problem.IsLink ? [] : problem.SilentUsers())];
        problem = sending.Length == problem.Users ? problem : problem.WithPilots(pilots => pilots.RowsAt(sending));
        var screening = new Screening(problem, cut.NoiseVariance, dictionary, options, cancellationToken);
        (problem, noiseVariance, conjugate) = (screening.Problem, screening.NoiseVariance, cut.Conjugates);
        leftOut = gaps.LeftOut with
        {
            JunkSubcarriers = screening.Junk,
            FaultyAntennas =
                byAntenna.OrderBy(each => each.Key).ToDictionary(each => each.Key, each => each.Value.Kind),
        };
        noiseCheck = new(problem, noiseVariance, isGiven: cut.NoiseVariance is not null);
        amplitudes = options.Normalize ? UserAmplitudes(problem) : [.. sending.Select(_ => 1.0)];
        problem = options.Normalize ? Normalised(problem, amplitudes) : problem;
        Problem = problem.With(Priors());
        warnings = [.. InputWarnings.About(problem, sending, observation.Pilots.Rows), .. screening.Warnings];
    }

    /// <summary>It holds only the users who sent something.</summary>
    public ChannelProblem Problem { get; }

    public SparePilots Spare => noiseCheck.Spare;

    private int Users => observation.Pilots.Rows;

    public ChannelEstimate Restore(ChannelEstimate estimate)
    {
        int[] junk = [.. leftOut.JunkSubcarriers.Union(estimate.LeftOut.JunkSubcarriers).Order()];
        string? noiseDoubt = noiseCheck.Doubt(leftOut.FaultyAntennas.Count == 0 ? observation : null);

        // Nothing is known of a user who sent nothing, who is taken to be as strong as the others.
        double unknown = sending.Length == Users ? 0 : estimate.Channels
            .Average(h => h.ScaleColumns(k => amplitudes[k]).SquaredNorm()) / (Problem.Antennas * sending.Length);
        return chains.Restore(estimate with
        {
            Channels = [.. estimate.Channels.Select(
                Memo.Of((ComplexMatrix h) => Rescaled(array?.Layout.Unsort(h) ?? h)))],
            ErrorVariances = [.. estimate.ErrorVariances.Select(
                Memo.Of((DenseMatrix<double> variance) => Rescaled(variance, array?.Layout.Slots, unknown)))],
            Coefficients = estimate.Coefficients?.Select(u => Rescaled(1 * u)).ToArray(),
            Weights = estimate.Weights is { } weights ? Rescaled(weights, null, 0) : null,
            Paths = estimate.Paths?.Select(RestoredPath).ToArray(),
            CandidateWeights = estimate.CandidateWeights?.ToDictionary(each => each.Key, each => ForAllUsers(each)),
            FrequenciesHz = observation.AtFrequenciesHz ?? observation.FrequenciesHz,
            TimesSeconds = observation.AtTimesSeconds ?? observation.TimesSeconds,
            LeftOut = leftOut with { JunkSubcarriers = junk },
            NoiseVariance = noiseVariance,
            Warnings =
            [
                .. warnings,
                .. noiseDoubt is null ? Array.Empty<string>() : [noiseDoubt],
                .. InputWarnings.AboutJunk(junk),
                .. InputWarnings.AboutFaults(leftOut.FaultyAntennas),
                .. estimate.Warnings,
            ],
        });
    }

    // The root of each user's power per antenna. A user lost in the noise gets the least power that could be detected.
    private static double[] UserAmplitudes(ChannelProblem problem)
    {
        double Amplitude(UserMeasurement user, int k)
        {
            double detectable = user.NoiseVariance / Math.Sqrt(user.Values.AsSpan().Length);
            double power = Math.Max(user.Values.MeanPower() - user.NoiseVariance, detectable);
            return Math.Sqrt(power / problem.PilotStructure.Shares[k]);
        }

        // Methods that take a grid need no more than the order of magnitude, and a terminal's antennas share theirs.
        double Common() => Math.Sqrt(Math.Max(problem.NoiseVariance, problem.Received.Average(y => y.MeanPower()))
            / problem.Blocks.Average(block => block.Pilots.MeanPower()));
        return problem.IsUniform && !problem.IsLink
            ? [.. problem.LeastSquares.Select(Amplitude)]
            : [.. Enumerable.Repeat(Common(), problem.Users)];
    }

    private static ChannelProblem Normalised(ChannelProblem problem, double[] amplitudes)
    {
        double unit = 1 / Math.Sqrt(problem.NoiseVariance);
        return problem.With(problem.Blocks.Select(block => block with { Received = unit * block.Received }), 1)
            .WithPilots(pilots => pilots.ScaleRows(k => unit * amplitudes[k]));
    }

    // The given covariances, for the channel that the problem holds.
    private Covariances? Priors()
    {
        (ComplexMatrix? antennas, ComplexMatrix? users) = (observation.ChannelCovariance, observation.UserCovariance);
        ComplexMatrix? Oriented(ComplexMatrix? matrix) => conjugate ? matrix?.Conjugate() : matrix;
        return (antennas ?? users) is null ? null : new(
            Oriented(antennas?.Permuted(array?.Layout.Order)),
            Oriented(users?.Permuted(sending).ScaleRows(k => 1 / amplitudes[k]).ScaleColumns(k => 1 / amplitudes[k])));
    }

    // In place where it can be: on a resource grid, a second copy of the estimate takes a fifth of the time.
    private ComplexMatrix Rescaled(ComplexMatrix scaled)
    {
        for (int k = 0; k < sending.Length; k++)
        {
            Span<double> parts = scaled.Parts.Slice(2 * k * scaled.Rows, 2 * scaled.Rows);
            TensorPrimitives.Multiply(parts, amplitudes[k], parts);
        }

        if (sending.Length < Users)
        {
            (ComplexMatrix few, scaled) = (scaled, new(scaled.Rows, Users));
            scaled.SetColumns(sending, few);
        }

        return conjugate ? scaled.Conjugate() : scaled;
    }

    private DenseMatrix<double> Rescaled(DenseMatrix<double> variance, int[]? rows, double ofSilent)
    {
        DenseMatrix<double> scaled = variance;
        if (sending.Length < Users)
        {
            (scaled = new(variance.Rows, Users)).AsSpan().Fill(ofSilent);
        }

        using var scratch = new Scratch<double>();
        Span<double> from = scratch.Reals(variance.Rows);
        for (int k = 0; k < sending.Length; k++)
        {
            variance.Column(k).CopyTo(from);
            Span<double> to = scaled.Column(sending[k]);
            double power = double.IsNaN(noiseVariance) ? double.NaN : amplitudes[k] * amplitudes[k];
            for (int m = 0; m < to.Length; m++)
            {
                to[m] = power * from[rows?[m] ?? m];
            }
        }

        return scaled;
    }

    private IReadOnlyList<double> ForAllUsers(KeyValuePair<string, IReadOnlyList<double>> candidate) =>
        [.. Enumerable.Range(0, Users).Select(k => Array.IndexOf(sending, k) is >= 0 and int place
            ? candidate.Value[place]
            : candidate.Key == "zero" ? 1 : 0)];

    private PropagationPath RestoredPath(PropagationPath path)
    {
        Complex Restored(Complex gain) => amplitudes[path.User] * (conjugate ? Complex.Conjugate(gain) : gain);
        return path.WithGains(gains => [.. gains.Select(Restored)]) with
        {
            User = sending[path.User],
            GainError = amplitudes[path.User] * path.GainError,
            PositionMeters = double.IsFinite(path.Source.RangeMeters) ? array?.PlaceOf(path.Source) : null,
        };
    }
}
