using System.Numerics.Tensors;
using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Grids;

/// <summary>
/// A problem's pilots, element by element. Frequencies and times are counted from their means in units of their spans,
/// so that delays and Doppler shifts are in cells of the resolution.
/// </summary>
internal sealed class ElementGrid
{
    private readonly SplitMatrix<double> conjugatePilots;
    private readonly double energy;

    public ElementGrid(ChannelProblem problem)
    {
        (Block Block, int Symbol)[] elements =
            [.. problem.Blocks.SelectMany(
                block => Enumerable.Range(0, block.Pilots.Columns), (block, n) => (block, n))];
        (Problem, Count, Entries) = (problem, elements.Length, problem.Entries);
        Blocks = [.. elements.Select(element => element.Block)];
        energy = Math.Max(problem.NoiseVariance, problem.Received.Sum(y => y.SquaredNorm()));
        Combining = new(Blocks.Select(block => block.FrontEnd));
        (CentreHz, BandHz) = Extent([.. Blocks.Select(block => block.FrequencyHz)]);
        (CentreSeconds, SpanSeconds) = Extent([.. Blocks.Select(block => block.TimeSeconds)]);
        Frequencies = [.. Blocks.Select(block => Frequency(block.FrequencyHz))];
        Times = [.. Blocks.Select(block => Time(block.TimeSeconds))];
        conjugatePilots = SplitMatrix<double>.Of(
            Count, problem.Users, (e, k) => Complex.Conjugate(Blocks[e].Pilots[k, elements[e].Symbol]));
        PilotEnergies = [.. Enumerable.Range(0, problem.Users).Select(k => Vectors.SquaredNorm(conjugatePilots[k]))];
    }

    public ChannelProblem Problem { get; }

    public int Count { get; }

    /// <summary>The number of complex values that were measured.</summary>
    public double Entries { get; }

    /// <summary>The block that each element belongs to.</summary>
    public Block[] Blocks { get; }

    public Combining Combining { get; }

    public double CentreHz { get; }

    /// <summary>0 for a single subcarrier.</summary>
    public double BandHz { get; }

    public double CentreSeconds { get; }

    /// <summary>0 for a single instant.</summary>
    public double SpanSeconds { get; }

    public double[] Frequencies { get; }

    public double[] Times { get; }

    /// <summary>The sum of |p|² over the elements, for each user.</summary>
    public double[] PilotEnergies { get; }

    public DelayDopplerScan Scan => field ??= new(Frequencies, Times, delaysPerCell: 2);

    public Aliases Aliases => field ??= new(this);

    public double Frequency(double hertz) => BandHz > 0 ? (hertz - CentreHz) / BandHz : 0;

    public double Time(double seconds) => SpanSeconds > 0 ? (seconds - CentreSeconds) / SpanSeconds : 0;

    /// <summary>The power on an antenna at which one user's channel would account for all of Y.</summary>
    public double MostPower(int user) => energy / (PilotEnergies[user] * Combining.Energy);

    public SplitSpan<double> ConjugatePilots(int user) => conjugatePilots[user];

    /// <summary>|p|² on each element.</summary>
    public double[] Weights(int user) =>
        [.. Enumerable.Range(0, Count).Select(e => conjugatePilots[e, user].SquaredMagnitude())];

    /// <summary>Y, outputs x elements.</summary>
    public SplitMatrix<double> Received() => SplitMatrix<double>.From(Matrices.SideBySide(Problem.Received));

    /// <summary>The conjugate of what a tap puts on each element: of p exp(2 pi j (shift t - delay f)).</summary>
    public SplitSpan<double> MatchedFilter(Tap tap, Scratch<double> scratch)
    {
        int padded = Aligned.RoundUp(Count);
        Span<double> turns = scratch.Reals(padded);
        SplitSpan<double> filter = scratch.Vector(padded);
        turns[Count..].Clear();
        TensorPrimitives.Multiply(Times, -tap.Shift, turns);
        TensorPrimitives.MultiplyAdd(Frequencies, tap.Delay, turns[..Count], turns);
        PhaseKernels.Phasors(0, 1, turns, filter);
        filter = filter.Slice(0, Count);
        Vectors.Multiply(filter, conjugatePilots[tap.User], filter);
        return filter;
    }

    private static (double Centre, double Span) Extent(double[] values) =>
        (values[0] + values.Average(value => value - values[0]), values.Max() - values.Min());
}

/// <summary>A user's echo at one delay and Doppler shift, in the units of an <see cref="ElementGrid"/>.</summary>
internal readonly record struct Tap(int User, double Delay, double Shift);
