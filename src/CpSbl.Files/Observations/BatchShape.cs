namespace CpSbl.Files;

/// <summary>The axes that an array has beyond its matrix, in leading order: trials, subcarriers, times.</summary>
/// <param name="Axes">The batch's shape; empty for a single problem.</param>
/// <param name="Subcarriers">Null when narrowband.</param>
internal sealed record BatchShape(int[] Axes, int? Subcarriers)
{
    public int Count { get; } = Require.Count(Layout.CountOf(Axes), 100_000_000, "items in the batch");

    /// <summary>The times at which a moving channel is given; null for a still one, and for Y.</summary>
    public int? Times { get; init; }

    /// <summary>Whether Y left out the axis of its single subcarrier, as the outputs then do.</summary>
    public bool OmitsSubcarriers { get; init; }

    /// <summary>The lengths of all those axes.</summary>
    public int[] Further => [.. Axes, .. new[] { Subcarriers, Times }.OfType<int>()];

    /// <summary>What each of <see cref="Further"/> runs over.</summary>
    public Axis[] Names =>
    [
        .. Axes.Select(_ => Axis.Trials),
        .. Enumerable.Repeat(Axis.Subcarriers, Subcarriers is null ? 0 : 1),
        .. Enumerable.Repeat(Axis.Symbols, Times is null ? 0 : 1),
    ];

    /// <summary>The axes that an output has in front of its matrix.</summary>
    public BatchShape OfOutputs => OmitsSubcarriers ? this with { Subcarriers = null } : this;

    /// <summary>One item of an array that starts with the batch's axes, or with 1 where it is shared.</summary>
    public NumericArray Item(NumericArray array, int item)
    {
        for (int axis = Axes.Length - 1; axis >= 0; axis--)
        {
            (item, int index) = Math.DivRem(item, Axes[axis]);
            array = array.Slice(axis, array.Shape[axis] == 1 ? 0 : index);
        }

        return array;
    }
}
