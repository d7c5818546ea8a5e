using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Preparation;

/// <summary>
/// The part of Y that the pilots do not span. It should be white noise, the same at all antennas, and have nothing of
/// the channel in it.
/// </summary>
internal sealed class SparePilots
{
    // Enough to judge by, however wide the band.
    private const int MostBlocks = 32;

    private readonly int outputs;
    private readonly (Block Block, ComplexMatrix Signal, ComplexMatrix Spare, int Count)[] parts;

    public SparePilots(ChannelProblem problem)
    {
        var basisOf = Memo.Of((ComplexMatrix pilots) => new RowBasis(pilots).Basis);
        outputs = problem.Outputs;
        parts = [..
            from block in problem.Blocks.Where(each => each.Pilots.Columns > 1).AtMost(MostBlocks)
            let basis = basisOf(block.Pilots)
            where basis.Columns > basis.Rows
            let signal = block.Received * basis.Adjoint()
            select (block, signal, block.Received - (signal * basis), basis.Columns - basis.Rows)];
        Power = parts.Sum(part => part.Spare.SquaredNorm()) / parts.Sum(
            part => (double)part.Count * part.Block.FrontEnd.Measured);
        IsAboveRounding = Power > 1e-10 * parts.Sum(part => part.Block.Received.MeanPower() / parts.Length);
    }

    /// <summary>Of one entry; NaN if no pilot is spare.</summary>
    public double Power { get; }

    private bool IsAboveRounding { get; }

    /// <summary>Each output's energy, and the number of values that it is the sum of.</summary>
    public (double[] Energies, double[] Entries) ByOutput()
    {
        (double[] energies, double[] entries) = (new double[outputs], new double[outputs]);
        foreach ((Block block, _, ComplexMatrix spare, int count) in parts)
        {
            Span<Complex> values = spare.AsSpan();
            for (int i = 0; i < values.Length; i++)
            {
                energies[i % outputs] += values[i].SquaredMagnitude();
            }

            for (int i = 0; i < outputs; i++)
            {
                entries[i] += block.FrontEnd.Gains?[i] == 0 ? 0 : count;
            }
        }

        return (energies, entries);
    }

    public IEnumerable<FaultyAntenna> NoisyAntennas()
    {
        if (!IsAboveRounding || !parts.All(part => part.Block.FrontEnd.IsDiagonal))
        {
            return [];
        }

        (double[] energies, double[] entries) = ByOutput();
        (int[] antennas, double usual) = AntennaOutliers.Find(energies, entries, 1e-6 * Power, amongNeighbours: false);
        return antennas.Select(m => new FaultyAntenna(m, AntennaFault.Noisy, 1, energies[m] / (entries[m] * usual)));
    }

    /// <summary>True if it holds a signal: one that lies along the users' channels, or along few directions.</summary>
    public bool HoldsSignal() => IsAboveRounding && (FollowsChannels() || IsConcentrated());

    // Subcarriers that share their pilots are stacked, so that even one antenna has room beside the channels.
    private bool FollowsChannels()
    {
        double along = 0, alongEntries = 0, across = 0, acrossEntries = 0;
        foreach (var alike in parts.GroupBy(part => part.Block.Pilots))
        {
            ComplexMatrix basis = new RowBasis(Matrices.SideBySide(alike.Select(part => part.Signal.Adjoint()))).Basis;
            ComplexMatrix spare = Matrices.SideBySide(alike.Select(part => part.Spare.Adjoint()));
            double energy = (spare * basis.Adjoint()).SquaredNorm(), count = alike.First().Count;
            (along, alongEntries) = (along + energy, alongEntries + (count * basis.Rows));
            across += spare.SquaredNorm() - energy;
            acrossEntries += count * (alike.Sum(part => part.Block.FrontEnd.Measured) - basis.Rows);
        }

        return acrossEntries > 0 && along / alongEntries
            > JunkTest.Bound(alongEntries) * JunkTest.Bound(acrossEntries) * across / acrossEntries;
    }

    // For r x n entries of white noise E, ‖E^H E‖² is about (1 / r + 1 / n) ‖E‖⁴.
    private bool IsConcentrated()
    {
        double seen = 0, expected = 0, entries = 0;
        foreach ((Block block, _, ComplexMatrix spare, int count) in parts)
        {
            using var scratch = new Scratch<double>();
            SplitMatrix<double> e = scratch.Copy(1 / Math.Sqrt(spare.SquaredNorm() + double.Epsilon) * spare);
            seen += (e.Rows > e.Columns ? scratch.Product(e, Form.Adjoint, e)
                : scratch.Product(e, Form.Plain, e, Form.Adjoint))
                .SquaredNorm();
            expected += (1.0 / block.FrontEnd.Measured) + (1.0 / count);
            entries += (double)block.FrontEnd.Measured * count;
        }

        return seen > JunkTest.Bound(entries) * expected;
    }
}
