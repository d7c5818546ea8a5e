using CpSbl.Dictionaries;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Measurements;

/// <summary>
/// An observation made ready for a method: blocks of measurements, with white noise of known variance, our phase sign,
/// and the antennas in the layout's sorted order. When normalised, the noise variance is 1, each user has about unit
/// power per antenna, and the rows of W have unit norm on average.
/// </summary>
internal sealed class ChannelProblem(IReadOnlyList<Block> blocks, double noiseVariance)
{
    private readonly WantedGrid? wanted;

    /// <summary>By subcarrier, and then by symbol.</summary>
    public IReadOnlyList<Block> Blocks => blocks;

    public double NoiseVariance => noiseVariance;

    /// <summary>Null when the method was given a dictionary as a matrix, or needs no geometry.</summary>
    public AntennaArray? Array { get; init; }

    /// <summary>The users' antennas, in the order of P's rows, if they belong to one terminal.</summary>
    public AntennaArray? Terminal { get; init; }

    /// <summary>What is known or was learnt of the channel's covariances; null for nothing.</summary>
    public Covariances? Priors { get; private set; }

    /// <summary>True when the symbols have times.</summary>
    public bool Moves { get; init; }

    /// <summary>
    /// False if the observation came as the textbook problem, though zeros or junk may have been left out of it since.
    /// </summary>
    public bool IsGrid { get => field || !IsUniform; init; }

    /// <summary>By default, the frequency of each block.</summary>
    public WantedGrid Wanted { get => wanted ?? new(FrequenciesHz, [0]); init => wanted = value; }

    /// <summary>Y for each block.</summary>
    public IReadOnlyList<ComplexMatrix> Received { get; } = [.. blocks.Select(block => block.Received)];

    /// <summary>One for each block.</summary>
    public IReadOnlyList<double> FrequenciesHz { get; } = [.. blocks.Select(block => block.FrequencyHz)];

    public int Outputs => blocks[0].FrontEnd.Outputs;

    public int Antennas => blocks[0].FrontEnd.Antennas;

    public int Users => blocks[0].Pilots.Rows;

    /// <summary>The number of complex values that were measured.</summary>
    public double Entries => blocks.Sum(block => block.Entries);

    /// <summary>True for a still channel whose subcarriers share one P and one W, and so are a block each.</summary>
    public bool IsUniform => !Moves
        && blocks.All(block => block.Pilots == blocks[0].Pilots && block.FrontEnd == blocks[0].FrontEnd);

    /// <summary>True for the textbook problem: uniform, without gaps, and wanted just where it was measured.</summary>
    public bool IsPlain =>
        IsUniform && blocks[0].FrontEnd.Measured == Outputs && Wanted.FrequenciesHz.SequenceEqual(FrequenciesHz);

    /// <summary>True for a plain narrowband problem with an array at either end.</summary>
    public bool IsLink => Terminal is not null && blocks.Count == 1 && IsPlain;

    /// <summary>The number of blocks, in a uniform problem.</summary>
    public int Subcarriers => blocks.Count;

    /// <summary>P of a uniform problem, K x N, with the transmit power folded in.</summary>
    public ComplexMatrix Pilots => blocks[0].Pilots;

    /// <summary>W of a uniform problem, outputs x M, with any whitening folded in; null for the identity.</summary>
    public ComplexMatrix? Combiner => blocks[0].FrontEnd.Matrix;

    public PilotStructure PilotStructure => field ??= new(Pilots);

    /// <summary>Y P^+ of a uniform problem, user by user. With orthogonal pilots these lose nothing.</summary>
    public IReadOnlyList<UserMeasurement> LeastSquares => field ??= Despread();

    /// <summary>The same receiver with other blocks, whose estimate is wanted on the same grid.</summary>
    public ChannelProblem With(IEnumerable<Block> others, double? otherNoiseVariance = null) =>
        Like(others, otherNoiseVariance ?? noiseVariance, wanted);

    /// <summary>The same with priors, which no problem made from this one keeps.</summary>
    public ChannelProblem With(Covariances? priors)
    {
        ChannelProblem known = priors is null && Priors is null ? this : With(blocks);
        known.Priors = priors;
        return known;
    }

    /// <summary>The same measurements, whose estimate is wanted elsewhere.</summary>
    public ChannelProblem On(WantedGrid grid) => Like(blocks, noiseVariance, grid);

    /// <summary>Other blocks, whose estimate is wanted just where they lie.</summary>
    public ChannelProblem Only(IReadOnlyList<Block> others) =>
        Like(others, noiseVariance, WantedGrid.Empty.Covering(others));

    /// <summary>The same grid seen by another array, or by antennas of which nothing is known.</summary>
    public ChannelProblem SeenBy(AntennaArray? array, IEnumerable<Block>? others = null) =>
        new([.. others ?? blocks], noiseVariance)
        {
            Array = array,
            Terminal = array is null ? null : Terminal,
            Moves = Moves,
            IsGrid = IsGrid,
            Wanted = Wanted,
        };

    /// <summary>A uniform problem with other measurements, such as one user's, or a part held out.</summary>
    public ChannelProblem With(
        IReadOnlyList<ComplexMatrix> received, ComplexMatrix pilots, double otherNoiseVariance, FrontEnd? w = null)
    {
        w ??= blocks[0].FrontEnd;
        return With(
            blocks.Select((block, s) => block with { Received = received[s], Pilots = pilots, FrontEnd = w }),
            otherNoiseVariance);
    }

    /// <summary>The same without some subcarriers, on which the estimate is still wanted.</summary>
    public ChannelProblem Without(int[] subcarriers) => subcarriers.Length == 0 ? this
        : Like(blocks.Where(block => !subcarriers.Contains(block.Subcarrier)), noiseVariance, Wanted);

    /// <summary>The users who send in no block.</summary>
    public int[] SilentUsers() => [.. Enumerable.Range(0, Users).Where(k => !blocks.Any(block => block.Carries(k)))];

    /// <summary>The same with each distinct P replaced, so that blocks which shared theirs still do.</summary>
    public ChannelProblem WithPilots(Func<ComplexMatrix, ComplexMatrix> replace)
    {
        Func<ComplexMatrix, ComplexMatrix> once = Memo.Of(replace);
        return With(blocks.Select(block => block with { Pilots = once(block.Pilots) }));
    }

    /// <summary>The plain problem of what a uniform one measured: its own subcarriers, and no empty outputs.</summary>
    public ChannelProblem AsPlain()
    {
        var own = new ChannelProblem(blocks, noiseVariance) { Array = Array };
        FrontEnd w = blocks[0].FrontEnd;
        int[] rows = [.. Enumerable.Range(0, Outputs).Where(i => w.Gains?[i] != 0)];
        return rows.Length == Outputs ? own : own.With(
            [.. Received.Select(y => y.RowsAt(rows))], Pilots, noiseVariance, new(Antennas, w.Matrix!.RowsAt(rows)));
    }

    /// <summary>W H.</summary>
    public ComplexMatrix Combine(ComplexMatrix channel) =>
        blocks[0].FrontEnd is { IsDiagonal: true, Gains: { } gains } ? channel.ScaleRows(m => gains[m])
        : Combiner is null ? channel
        : Combiner * channel;

    /// <summary>W F for each subcarrier.</summary>
    public Atoms<T>[] Sensing<T>(AtomGrid grid)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        IEnumerable<Atoms<T>> atAntennas = FrequenciesHz.Select(grid.At<T>);
        if (blocks[0].FrontEnd.IsIdentity)
        {
            return [.. atAntennas];
        }

        if (AntennaSelection.Of(blocks[0].FrontEnd) is { } selection)
        {
            T[] gains = [.. selection.Gains.Select(T.CreateTruncating)];
            return [.. atAntennas.Select(atoms => new SelectedAtoms<T>(selection.Antennas, gains, atoms))];
        }

        var combiner = SplitMatrix<T>.From(Combiner!);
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

    private ChannelProblem Like(IEnumerable<Block> others, double noise, WantedGrid? grid) =>
        new([.. others], noise) { Array = Array, Terminal = Terminal, Moves = Moves, IsGrid = IsGrid, Wanted = grid! };

    private UserMeasurement[] Despread()
    {
        ComplexMatrix inverse = PilotStructure.PseudoInverse;
        ComplexMatrix[] despread = [.. Received.Select(y => y * inverse)];
        ComplexMatrix noiseGains = inverse.Adjoint() * inverse;
        UserMeasurement OfUser(int k) => new(
            ComplexMatrix.Create(Outputs, Subcarriers, (m, s) => despread[s][m, k]),
            noiseVariance * noiseGains[k, k].Real);
        return [.. Enumerable.Range(0, Users).Select(OfUser)];
    }
}
