namespace CpSbl;

/// <summary>
/// What paths put on a receiver's outputs: W sum over l of g[l] exp(-2 pi j (f d[l] + (f - mean f) delay[l]) /
/// carrier). Either a path has one gain and a delay, or it has a free gain on each subcarrier; narrowband is the second
/// case.
/// </summary>
internal sealed class PathModel
{
    private readonly double[] ratios;
    private readonly double meanRatio;

    public PathModel(ChannelProblem problem, Combining combining, bool hasDelays)
    {
        (Fronts, Combining, HasDelays, CarrierHz) =
            (Wavefronts.Of(problem.Array!), combining, hasDelays, problem.Array!.CarrierHz);
        ratios = [.. problem.FrequenciesHz.Select(frequency => frequency / CarrierHz)];
        meanRatio = ratios.Average();
    }

    public Wavefronts Fronts { get; }

    public Combining Combining { get; }

    public bool HasDelays { get; }

    public double CarrierHz { get; }

    public int Antennas => Combining.Antennas;

    public int Outputs => Combining.Outputs;

    public int Subcarriers => ratios.Length;

    /// <summary>The real parameters of a wave: those of its front, then any delay.</summary>
    public int Parameters => Fronts.Parameters + (HasDelays ? 1 : 0);

    /// <summary>The number of gains that a path has. Each serves a run of <see cref="SubcarriersPerGain"/>.</summary>
    public int GainsPerPath => HasDelays ? 1 : Subcarriers;

    public int SubcarriersPerGain => HasDelays ? Subcarriers : 1;

    private int TraceLength => (1 + Fronts.Parameters) * Fronts.Stride;

    /// <summary>A subcarrier's frequency over the carrier.</summary>
    public double Ratio(int subcarrier) => ratios[subcarrier];

    /// <summary>A subcarrier's distance from the middle of the band, over the carrier.</summary>
    public double Offset(int subcarrier) => ratios[subcarrier] - meanRatio;

    /// <summary>The waves after a step in all their parameters, wave by wave.</summary>
    public Wave[] Move(Wave[] waves, ReadOnlySpan<double> step)
    {
        var moved = new Wave[waves.Length];
        for (int l = 0; l < waves.Length; l++)
        {
            ReadOnlySpan<double> own = step.Slice(l * Parameters, Parameters);
            moved[l] = Fronts.Move(waves[l], own) with { Delay = HasDelays ? waves[l].Delay + own[^1] : 0 };
        }

        return moved;
    }

    /// <summary>The part of the responses that all subcarriers share.</summary>
    public Span<double> Trace(Wave[] waves, Scratch<double> scratch)
    {
        Span<double> traces = scratch.Reals(waves.Length * TraceLength);
        for (int l = 0; l < waves.Length; l++)
        {
            Fronts.Trace(waves[l], traces[(l * TraceLength)..]);
        }

        return traces;
    }

    /// <summary>The derivative of each antenna's distance in one parameter of one wave's front.</summary>
    public Span<double> Slopes(Span<double> traces, int wave, int parameter) =>
        traces.Slice((wave * TraceLength) + ((1 + parameter) * Fronts.Stride), Antennas);

    /// <summary>
    /// Writes the L responses at the antennas and, if there are more columns, their derivatives wave by wave: [A, D].
    /// The columns must be padded to whole registers.
    /// </summary>
    public void Respond(Wave[] waves, Span<double> traces, int subcarrier, SplitMatrix<double> columns)
    {
        int derivatives = columns.Columns > waves.Length ? Parameters : 0, stride = Fronts.Stride;
        (double ratio, double offset) = (Ratio(subcarrier), Offset(subcarrier));
        for (int l = 0; l < waves.Length; l++)
        {
            Span<double> trace = traces.Slice(l * TraceLength, TraceLength);
            PhaseKernels.Phasors(-offset * waves[l].Delay, -ratio, trace[..stride], columns[l]);
            for (int p = 0; p < derivatives; p++)
            {
                bool ofDelay = p == Fronts.Parameters;
                Span<double> slopes = trace.Slice(ofDelay ? 0 : (1 + p) * stride, stride);
                PhaseKernels.Derivative(columns[l], ofDelay ? -offset : 0, ofDelay ? 0 : -ratio, slopes,
                    columns[waves.Length + (l * derivatives) + p]);
            }
        }
    }
}
