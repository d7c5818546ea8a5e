using CpSbl.Numerics;
using CpSbl.Propagation;

namespace CpSbl.Estimation.Measurements;

/// <summary>Some of an array's parts, and the outputs that see them.</summary>
/// <param name="Parts">The parts.</param>
/// <param name="Slots">Their antennas, in the array's sorted order.</param>
/// <param name="Outputs">The outputs.</param>
internal sealed record AntennaGroup(ArrayPart[] Parts, int[] Slots, int[] Outputs)
{
    // Whitening leaves about this share of an output's energy on antennas that it does not see.
    private const double Negligible = 1e-12;

    /// <summary>One group for each value of a key.</summary>
    public static AntennaGroup[] Of<TKey>(ChannelProblem problem, Func<ArrayPart, TKey> key)
    {
        FrontEnd[] frontEnds = [.. problem.Blocks.Select(block => block.FrontEnd).Distinct()];
        return [.. problem.Array!.Parts.GroupBy(key).Select(parts =>
        {
            int[] slots = [.. parts.SelectMany(part => part.Slots)];
            bool Sees(FrontEnd w, int i) => slots.Sum(m => w.Matrix![i, m].SquaredMagnitude()) > Negligible * w.Energy;
            return new AntennaGroup([.. parts], slots, frontEnds[0].IsDiagonal ? slots
                : [.. Enumerable.Range(0, problem.Outputs).Where(i => frontEnds.Any(w => Sees(w, i)))]);
        })];
    }

    /// <summary>True if no output sees two of the groups.</summary>
    public static bool AreApart(AntennaGroup[] groups) =>
        groups.SelectMany(group => group.Outputs).CountBy(output => output).All(each => each.Value == 1);

    /// <summary>The blocks as this group's outputs have them.</summary>
    public Block[] Own(IEnumerable<Block> blocks)
    {
        Func<FrontEnd, FrontEnd> restricted = Memo.Of<FrontEnd, FrontEnd>(Own);
        return [.. blocks.Select(
            block => block with { Received = block.Received.RowsAt(Outputs), FrontEnd = restricted(block.FrontEnd) })];
    }

    public FrontEnd Own(FrontEnd w) => w.IsDiagonal
        ? new(Slots.Length, null, w.Gains is { } gains ? [.. Slots.Select(m => gains[m])] : null)
        : new(
            Slots.Length,
            w.Matrix!.RowsAt(Outputs).ColumnsAt(Slots),
            w.Measured == w.Outputs ? null : [.. Outputs.Select(i => w.Gains![i] == 0 ? 0.0 : 1)]);
}
