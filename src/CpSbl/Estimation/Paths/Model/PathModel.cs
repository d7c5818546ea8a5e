using System.Runtime.CompilerServices;

namespace CpSbl;

/// <summary>
/// What paths put on a receiver's outputs: W sum over l of g[l] exp(-2 pi j (f d[l] + (f - mean f) delay[l]) / carrier).
/// Either a path has one gain and a delay, or it has a free gain on each subcarrier; narrowband is the second case.
/// </summary>
internal sealed class PathModel
{
    private readonly double[] ratios;
    private readonly double meanRatio;

    public PathModel(ChannelProblem problem, Wavefronts fronts, SplitMatrix<double>? combiner, bool hasDelays)
    {
        (Fronts, Combiner, HasDelays, CarrierHz) = (fronts, combiner, hasDelays, problem.Array!.CarrierHz);
        ratios = [.. problem.FrequenciesHz.Select(frequency => frequency / CarrierHz)];
        meanRatio = ratios.Average();
        ResponseEnergy = problem.Combiner?.SquaredNorm() ?? Antennas;
    }

    public Wavefronts Fronts { get; }

    public SplitMatrix<double>? Combiner { get; }

    public bool HasDelays { get; }

    public double CarrierHz { get; }

    /// <summary>The squared norm of W a on one subcarrier, averaged over directions.</summary>
    public double ResponseEnergy { get; }

    public int Antennas => Fronts.Positions.Length;

    public int Outputs => Combiner?.Rows ?? Antennas;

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

    public Wave Move(Wave wave, ReadOnlySpan<double> step) =>
        Fronts.Move(wave, step) with { Delay = HasDelays ? wave.Delay + step[Fronts.Parameters] : 0 };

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

    /// <summary>
    /// Writes the L responses at the antennas and, if there are more columns, their derivatives wave by wave: [A, D].
    /// The columns must be padded to whole registers.
    /// </summary>
    [MethodImpl(Jit.Kernel)]
    public void Respond(Wave[] waves, Span<double> traces, int subcarrier, SplitMatrix<double> columns)
    {
        int derivatives = columns.Columns > waves.Length ? Parameters : 0, stride = Fronts.Stride;
        Lanes<double> turnsPerLength = -Ratio(subcarrier);
        for (int l = 0; l < waves.Length; l++)
        {
            ref double trace = ref traces[l * TraceLength];
            Lanes<double> delayTurns = -Offset(subcarrier) * waves[l].Delay;
            SplitSpan<double> response = columns[l];
            for (int m = 0; m < stride; m += Lanes<double>.Count)
            {
                response.StoreWhole(m, OfTurns(delayTurns.Plus(turnsPerLength, Lanes<double>.Load(ref trace, m))));
            }

            for (int p = 0; p < derivatives; p++)
            {
                // Each derivative is -j times the response times the slope of its phase.
                SplitSpan<double> derivative = columns[waves.Length + (l * derivatives) + p];
                bool ofDelay = p == Fronts.Parameters;
                Lanes<double> level = ofDelay ? Math.Tau * Offset(subcarrier) : 0, scale = ofDelay ? 0 : Math.Tau * Ratio(subcarrier);
                for (int m = 0, row = ofDelay ? 0 : (1 + p) * stride; m < stride; m += Lanes<double>.Count)
                {
                    ComplexLanes<double> product = response.LoadWhole(m) * level.Plus(scale, Lanes<double>.Load(ref trace, row + m));
                    derivative.StoreWhole(m, new(product.Im, -product.Re));
                }
            }
        }
    }

    /// <summary>W times the columns; without a combiner, the columns themselves.</summary>
    public SplitMatrix<double> Combine(SplitMatrix<double> columns, Scratch<double> scratch)
    {
        if (Combiner is not { } combiner)
        {
            return columns;
        }

        SplitMatrix<double> combined = scratch.Matrix(Outputs, columns.Columns);
        Gemm<double>.Multiply(combiner, Form.Plain, columns, Form.Plain, combined);
        return combined;
    }

    // exp(2 pi j turns) to 1e-13: Taylor series at a quarter of the angle, then two squarings.
    [MethodImpl(Jit.Inline)]
    private static ComplexLanes<double> OfTurns(Lanes<double> turns)
    {
        Lanes<double> rounder = 1.5 * (1L << 52), angle = (turns - ((turns + rounder) - rounder)) * (Math.Tau / 4), square = angle * angle;
        Lanes<double> sine = 1.0 / 6227020800, cosine = -1.0 / 87178291200;
        (sine, cosine) = (Horner(sine, square, -1.0 / 39916800), Horner(cosine, square, 1.0 / 479001600));
        (sine, cosine) = (Horner(sine, square, 1.0 / 362880), Horner(cosine, square, -1.0 / 3628800));
        (sine, cosine) = (Horner(sine, square, -1.0 / 5040), Horner(cosine, square, 1.0 / 40320));
        (sine, cosine) = (Horner(sine, square, 1.0 / 120), Horner(cosine, square, -1.0 / 720));
        (sine, cosine) = (Horner(sine, square, -1.0 / 6), Horner(cosine, square, 1.0 / 24));
        (sine, cosine) = (Horner(sine, square, 1.0) * angle, Horner(Horner(cosine, square, -0.5), square, 1.0));
        (sine, cosine) = ((sine + sine) * cosine, (cosine * cosine).Minus(sine, sine));
        return new((cosine * cosine).Minus(sine, sine), (sine + sine) * cosine);
    }

    [MethodImpl(Jit.Inline)]
    private static Lanes<double> Horner(Lanes<double> sum, Lanes<double> square, Lanes<double> coefficient) => coefficient.Plus(sum, square);
}
