using System.Numerics.Tensors;
using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Paths;

/// <summary>
/// What paths put on a receiver's outputs: W sum over l of g[l] exp(-2 pi j (f d[l] + (f - mean f) delay[l]) / carrier)
/// exp(2 pi j shift[l] t). Either a path is coherent, with one gain, a delay and a Doppler shift as far as the blocks
/// show them, or it has a free gain in each block. Either holds for each group of antennas, such as a polarisation.
/// </summary>
internal sealed class PathModel
{
    private readonly double[] ratios;
    private readonly double[] times;
    private readonly double meanRatio;
    private readonly double meanSeconds;

    /// <param name="problem">The measurements.</param>
    /// <param name="combining">Their front ends.</param>
    /// <param name="coherent">True for one gain in all blocks.</param>
    /// <param name="groups">The antennas that have gains of their own; null, or one group, for one gain at all.</param>
    public PathModel(ChannelProblem problem, Combining combining, bool coherent, AntennaGroup[]? groups = null)
    {
        (Problem, Combining, IsCoherent) = (problem, combining, coherent);
        Grouping = groups is { Length: > 1 } ? groups : null;
        Effects = WaveEffects.Usual with { IsNear = problem.Array!.Panels > 1 };
        ratios = [.. problem.FrequenciesHz.Select(frequency => frequency / CarrierHz)];
        double[] seconds = [.. problem.Blocks.Select(block => block.TimeSeconds)];
        (meanRatio, meanSeconds, SpanSeconds) = (ratios.Average(), seconds.Average(), seconds.Max() - seconds.Min());
        (HasDelays, HasShifts) = (coherent && ratios.Max() > ratios.Min(), coherent && SpanSeconds > 0);
        times = [.. seconds.Select(TimeOf)];
    }

    public ChannelProblem Problem { get; }

    public Wavefronts Fronts
    {
        get => field ??= Effects.IsNear ? Wavefronts.Of(Problem.Array!).Inside : Wavefronts.Of(Problem.Array!);
        private init;
    }

    public AntennaGroup[]? Grouping { get; }

    /// <summary>For each group, the model of its antennas alone, in the whole array's axes.</summary>
    public PathModel[] Groups => field ??= Grouping is null ? [this] : [.. Grouping.Select(group =>
    {
        Func<FrontEnd, FrontEnd> own = Memo.Of<FrontEnd, FrontEnd>(group.Own);
        return new PathModel(Problem, new(Problem.Blocks.Select(block => own(block.FrontEnd))), IsCoherent)
        {
            IsGroup = true,
            Effects = Effects,
            Fronts = Fronts.At(group.Slots),
        };
    })];

    public Combining Combining { get; }

    public bool IsCoherent { get; }

    public bool HasDelays { get; }

    public bool HasShifts { get; }

    public WaveEffects Effects { get; init; }

    public double CarrierHz => Problem.Array!.CarrierHz;

    /// <summary>The unit of times, and the inverse of that of Doppler shifts.</summary>
    public double SpanSeconds { get; }

    public int Antennas => Combining.Antennas;

    public int Outputs => Combining.Outputs;

    public int Blocks => ratios.Length;

    /// <summary>The real parameters of a wave: those of its front, then any delay, then any shift.</summary>
    public int Parameters => Fronts.Parameters + (HasDelays ? 1 : 0) + (HasShifts ? 1 : 0);

    /// <summary>The gains that a path has, group by group. Each serves a run of <see cref="BlocksPerGain"/>.</summary>
    public int GainsPerPath => (IsCoherent ? 1 : Blocks) * (Grouping?.Length ?? 1);

    public int BlocksPerGain => IsCoherent ? Blocks : 1;

    /// <summary>The least and the greatest <see cref="Ratio"/>.</summary>
    public (double Low, double High) RatioRange =>
        Effects.Squints ? (TensorPrimitives.Min<double>(ratios), TensorPrimitives.Max<double>(ratios))
            : (meanRatio, meanRatio);

    private bool IsGroup { get; init; }

    private int TraceLength => (1 + Fronts.Parameters) * Fronts.Stride;

    /// <summary>The frequency at which a block sees the array, over the carrier.</summary>
    public double Ratio(int block) => Effects.Squints ? ratios[block] : meanRatio;

    /// <summary>A block's distance from the middle of the band, over the carrier.</summary>
    public double Offset(int block) => ratios[block] - meanRatio;

    /// <summary>A block's distance from the middle of the pilots' times.</summary>
    public double Time(int block) => times[block];

    public double OffsetOf(double frequencyHz) => (frequencyHz / CarrierHz) - meanRatio;

    public double RatioOf(double frequencyHz) => Effects.Squints ? frequencyHz / CarrierHz : meanRatio;

    public double TimeOf(double seconds) => HasShifts ? (seconds - meanSeconds) / SpanSeconds : 0;

    /// <summary>The slope of a wave's phase, in turns, in a parameter beyond those of its front.</summary>
    public double Slope(int parameter, double offset, double time) =>
        HasDelays && parameter == Fronts.Parameters ? -offset : time;

    /// <summary>
    /// The other effects under which these waves, of this energy each, would differ by more than some.
    /// </summary>
    public IEnumerable<WaveEffects> Alternatives(Wave[] waves, Func<int, double> energyOf, double least)
    {
        // Each is the mean squared change of a response at its largest: for a wave from endfire.
        double squint = Math.Pow(Math.Tau * (ratios.Max() - ratios.Min()) * Fronts.Radius / 6, 2);
        double Sum(Func<Wave, double> change) => waves.Select((wave, l) => energyOf(l) * change(wave)).Sum();
        if (IsCoherent && Sum(_ => squint) > least)
        {
            yield return Effects with { Squints = !Effects.Squints };
        }

        if (Sum(wave => Math.Pow(Math.Min(1, wave.InverseRange * Fronts.Radius), 2) / 3) > least)
        {
            yield return Effects with { Fades = !Effects.Fades };
        }
    }

    /// <summary>The waves after a step in all their parameters, wave by wave.</summary>
    public Wave[] Move(Wave[] waves, ReadOnlySpan<double> step)
    {
        var moved = new Wave[waves.Length];
        for (int l = 0; l < waves.Length; l++)
        {
            ReadOnlySpan<double> own = step.Slice(l * Parameters, Parameters);
            moved[l] = Fronts.Move(waves[l], own) with
            {
                Delay = HasDelays ? waves[l].Delay + own[Fronts.Parameters] : 0,
                Shift = HasShifts ? waves[l].Shift + own[^1] : 0,
            };
        }

        return moved;
    }

    /// <summary>The part of the responses that all blocks share.</summary>
    public Span<double> Trace(Wave[] waves, Scratch<double> scratch)
    {
        Span<double> traces = scratch.Reals(waves.Length * TraceLength);
        for (int l = 0; l < waves.Length; l++)
        {
            Fronts.Trace(waves[l], traces[(l * TraceLength)..]);
        }

        return traces;
    }

    /// <summary>The amplitude at the centre of a wave whose gain is 1.</summary>
    public double CentreAmplitude(Wave wave)
    {
        using var scratch = new Scratch<double>();
        return Effects.Fades ? Amplitudes(wave, Trace([wave], scratch), scratch.Reals(Antennas)) : 1;
    }

    /// <summary>The derivative of each antenna's distance in one parameter of one wave's front.</summary>
    public Span<double> Slopes(Span<double> traces, int wave, int parameter) =>
        traces.Slice((wave * TraceLength) + ((1 + parameter) * Fronts.Stride), Antennas);

    /// <summary>
    /// Writes the L responses at the antennas and, if there are more columns, their derivatives wave by wave: [A, D].
    /// The columns must be padded to whole registers.
    /// </summary>
    public void Respond(Wave[] waves, Span<double> traces, int block, SplitMatrix<double> columns) =>
        Respond(waves, traces, Ratio(block), (Offset(block), Time(block)), columns);

    /// <summary>
    /// The factor of [A, D] that depends on the antenna. Times <see cref="GridFactor"/>, it is all of it.
    /// </summary>
    public void ArrayFactor(Wave[] waves, Span<double> traces, double ratio, SplitMatrix<double> columns) =>
        Respond(waves, traces, ratio, null, columns);

    /// <summary>
    /// The factor of one column of [A, D] that does not depend on the antenna, over its wave's phasor.
    /// </summary>
    public Complex GridFactor(int column, int waves, double offset, double time) =>
        column >= waves && (column - waves) % Parameters is var parameter && parameter >= Fronts.Parameters
            ? new(0, Math.Tau * Slope(parameter, offset, time))
            : Complex.One;

    /// <summary>The wave to which a column of [A, D] belongs.</summary>
    public int WaveOf(int column, int waves) => column < waves ? column : (column - waves) / Parameters;

    // Writes r / d times the factor that gives it a mean square of 1, and returns that factor. No antenna is taken to
    // be nearer than a quarter of a wavelength, where the wave would no longer radiate.
    private static double Amplitudes(Wave wave, Span<double> distances, Span<double> amplitudes)
    {
        TensorPrimitives.Multiply(distances[..amplitudes.Length], wave.InverseRange, amplitudes);
        TensorPrimitives.Add(amplitudes, 1, amplitudes);
        TensorPrimitives.Max(amplitudes, wave.InverseRange / 4, amplitudes);
        TensorPrimitives.Reciprocal<double>(amplitudes, amplitudes);
        double factor = Math.Sqrt(amplitudes.Length / TensorPrimitives.SumOfSquares<double>(amplitudes));
        TensorPrimitives.Multiply(amplitudes, factor, amplitudes);
        return factor;
    }

    private void Respond(
        Wave[] waves, Span<double> traces, double ratio, (double Offset, double Time)? at, SplitMatrix<double> columns)
    {
        int derivatives = columns.Columns > waves.Length ? Parameters : 0, stride = Fronts.Stride;
        (double offset, double time) = at ?? default;
        for (int l = 0; l < waves.Length; l++)
        {
            Span<double> trace = traces.Slice(l * TraceLength, TraceLength);
            PhaseKernels.Phasors(waves[l].Turns(offset, time), -ratio, trace[..stride], columns[l]);
            if (Effects.Fades)
            {
                // Its own slopes are far under those of the phase, and are left out.
                using var scratch = new Scratch<double>();
                Span<double> amplitudes = scratch.Reals(Antennas);
                Amplitudes(waves[l], trace, amplitudes);
                Vectors.Weigh(columns[l], amplitudes, columns[l]);
            }

            for (int p = 0; p < derivatives; p++)
            {
                SplitSpan<double> derivative = columns[waves.Length + (l * derivatives) + p];
                if (p < Fronts.Parameters)
                {
                    PhaseKernels.Derivative(columns[l], -ratio, trace.Slice((1 + p) * stride, stride), derivative);
                    if (IsGroup || Effects.IsNear)
                    {
                        // The gain follows the mean phase of these antennas for free, which the ridge must not resist.
                        double turns =
                            (IsCoherent ? meanRatio : ratio) * TensorPrimitives.Average<double>(Slopes(traces, l, p));
                        Vectors.AddScaled(new(0, Math.Tau * turns), columns[l], derivative);
                    }
                }
                else
                {
                    Vectors.Scale(
                        at is null ? 1 : new Complex(0, Math.Tau * Slope(p, offset, time)), columns[l], derivative);
                }
            }
        }
    }
}
