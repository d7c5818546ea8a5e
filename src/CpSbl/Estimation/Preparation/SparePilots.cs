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
            // The energy of E within the columns of Z is ‖E^H Z L^-H‖², for Z^H Z = L L^H.
            using var scratch = new Scratch<double>();
            (int rank, int count) = (alike.First().Signal.Columns, alike.First().Count);
            SplitMatrix<double> gram = scratch.Matrix(rank, rank), cross = scratch.Matrix(alike.Key.Columns, rank);
            gram.Clear();
            cross.Clear();
            foreach ((_, ComplexMatrix signal, ComplexMatrix spare, _) in alike)
            {
                using var own = new Scratch<double>();
                SplitMatrix<double> z = own.Copy(signal);
                Gemm<double>.Add(1, z, Form.Adjoint, z, Form.Plain, gram);
                Gemm<double>.Add(1, own.Copy(spare), Form.Adjoint, z, Form.Plain, cross);
            }

            // With no more outputs than users, nothing lies beside the channels.
            int beside = alike.Sum(part => part.Block.FrontEnd.Measured) - rank;
            if (beside > 0 && Cholesky<double>.Factor(gram, pivotFloor: 1e-300) is { IsDefinite: true } factor)
            {
                factor.DivideByAdjoint(cross);
                (along, alongEntries) = (along + cross.SquaredNorm(), alongEntries + ((double)count * rank));
                across += alike.Sum(part => part.Spare.SquaredNorm()) - cross.SquaredNorm();
                acrossEntries += (double)count * beside;
            }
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
