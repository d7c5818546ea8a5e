namespace CpSbl.Files;

/// <summary>
/// The order in which a user has named the axes of Y or H_ls, and the orders of P, H and the outputs that follow from
/// it. It turns arrays from those into the leading order of <see cref="BatchShape"/>, and back.
/// </summary>
internal sealed class AxisOrder
{
    private readonly Variable measured;
    private readonly Axis[] named;

    // The named axes and, after them, those that were left out and so have length 1.
    private readonly Axis[] whole;

    public AxisOrder(Axis[] named, Variable measured)
    {
        (this.named, this.measured) = (named, measured);
        bool isChannel = measured.Role == Role.NoisyChannel;
        if (!isChannel && named.Contains(Axis.Users))
        {
            throw measured.Fault($" and has no axis of users, which {this} names; name only the axes of Y.");
        }

        Axis[] needed = isChannel ? [Axis.Antennas, Axis.Users, Axis.Symbols] : [Axis.Antennas, Axis.Symbols];
        whole = [.. named, .. needed.Append(Axis.Subcarriers).Except(named)];
    }

    // As MATLAB's nrChannelEstimate and Sionna both have them, the users follow the antennas.
    private Axis[] OfChannel => whole.Contains(Axis.Users)
        ? whole
        : [.. whole.SelectMany(axis => axis == Axis.Antennas ? [axis, Axis.Users] : new[] { axis })];

    public override string ToString() => named.AsOption(measured);

    /// <summary>Y or H_ls in leading order, and the batch that it forms.</summary>
    public (NumericArray Values, BatchShape Batch) Measured(int? subcarriers)
    {
        NumericArray array = Named(measured.Array, named) ?? throw measured.Fault(
            named.Contains(Axis.Iq) && WithRank(measured.Array, named.Length) is not null
                ? $", but with {this} it must be real, and its axis iq 2 long."
                : $", but {this} names only {named.Length} of its axes; name each, in the order of that shape.");
        Axis[] own = WithoutIq(named);
        int? Length(Axis axis) => own.Contains(axis) ? array.Shape[Array.IndexOf(own, axis)] : null;
        if ((Length(Axis.Subcarriers) ?? 1) != (subcarriers ?? 1))
        {
            throw measured.Fault(subcarriers is null
                ? $", and {this} gives it subcarriers, but frequencies_hz is missing. Give the radio frequency of "
                    + "each, or name that axis trials to estimate each alone."
                : $", which is {Length(Axis.Subcarriers) ?? 1} subcarriers with {this}, but frequencies_hz has "
                    + $"{subcarriers}. Check the order of the names, and give one frequency for each subcarrier.");
        }

        bool isChannel = measured.Role == Role.NoisyChannel;
        var batch = new BatchShape([.. TrialsIn(own).Select(index => array.Shape[index])], subcarriers)
        {
            OmitsSubcarriers = !own.Contains(Axis.Subcarriers),
            Times = isChannel ? Length(Axis.Symbols) : null,
        };
        Axis[] leading = [.. batch.Names, Axis.Antennas, isChannel ? Axis.Users : Axis.Symbols];
        return (ToLeading(array, own, leading), batch);
    }

    /// <summary>P with the batch's axes in front. It has users where Y has antennas.</summary>
    public NumericArray Pilots(Variable p, BatchShape batch, int symbols)
    {
        Axis[] order = [.. whole.Select(axis => axis == Axis.Antennas ? Axis.Users : axis)];
        (Axis, int?)[] matrix = [(Axis.Users, null), (Axis.Symbols, symbols)];
        return LineUp(p, order, batch, matrix) ?? throw p.Fault(Misfit(order, batch, matrix));
    }

    /// <summary>H with the axes of <paramref name="grid"/> in front; null if it does not fit.</summary>
    public NumericArray? Channel(Variable h, BatchShape grid, int antennas, int users) =>
        LineUp(h, OfChannel, grid, [(Axis.Antennas, antennas), (Axis.Users, users)]);

    /// <summary>The rest of a message about an H that does not fit.</summary>
    public string ChannelMisfit(BatchShape grid, int antennas, int users) =>
        Misfit(OfChannel, grid, [(Axis.Antennas, antennas), (Axis.Users, users)]);

    /// <summary>An output in the user's order. Atoms or paths stand where H has its antennas.</summary>
    /// <param name="array">The output in leading order.</param>
    /// <param name="leading">Its axes.</param>
    public NumericArray FromLeading(NumericArray array, Axis[] leading)
    {
        int[] places = Places([.. OfChannel.Where(leading.Contains)], leading);
        return array.Permute([.. Enumerable.Range(0, places.Length).Select(axis => Array.IndexOf(places, axis))]);
    }

    private static Axis[] WithoutIq(Axis[] axes) => [.. axes.Where(axis => axis != Axis.Iq)];

    // The array with just these axes, complex in place of iq; null if it cannot have them.
    private static NumericArray? Named(NumericArray array, Axis[] axes)
    {
        (NumericArray? fitted, int iq) = (WithRank(array, axes.Length), Array.IndexOf(axes, Axis.Iq));
        return iq < 0 ? fitted : fitted is { IsComplex: false } && fitted.Shape[iq] == 2 ? fitted.PairUp(iq) : null;
    }

    // MATLAB drops last axes of length 1, and gives a vector a second one.
    private static NumericArray? WithRank(NumericArray array, int rank)
    {
        array = array.Rank == 2 && rank == 1 ? array.Squeeze() : array;
        while (array.Rank < rank || (array.Rank > rank && array.Shape[^1] == 1))
        {
            array = array.Rank < rank ? array.InsertAxis(array.Rank) : array.Slice(array.Rank - 1, 0);
        }

        return array.Rank == rank ? array : null;
    }

    // An array may lack the axes along which it is shared, so each choice of them is tried, the fullest first.
    private NumericArray? LineUp(Variable variable, Axis[] order, BatchShape batch, (Axis Axis, int? Length)[] matrix)
    {
        Axis[] leading = [.. batch.Names, .. matrix.Select(side => side.Axis)];
        List<Axis[]> choices = [[.. order.Where(axis => axis == Axis.Iq || leading.Contains(axis))]];
        foreach (Axis optional in batch.Names.Append(Axis.Iq).Distinct())
        {
            choices = [.. choices, .. choices.Select(axes => axes.Where(axis => axis != optional).ToArray())];
        }

        NumericArray given = named.Length == 1 && variable.Array.Shape is [1, _]
            ? variable.Array.Slice(0, 0)
            : variable.Array;
        bool keepsLastAxes = variable.BatchAxes == BatchAxes.Leading;
        return choices.OrderBy(axes => keepsLastAxes && axes.Length != given.Rank)
            .Select(axes => Named(given, axes) is { } array ? ToLeading(array, WithoutIq(axes), leading) : null)
            .FirstOrDefault(array => array is not null
                && array.Shape.Zip(batch.Further).All(axis => axis.First == 1 || axis.First == axis.Second)
                && array.Shape.TakeLast(2).Zip(matrix).All(side => side.First == (side.Second.Length ?? side.First)));
    }

    private string Misfit(Axis[] order, BatchShape batch, (Axis Axis, int? Length)[] matrix)
    {
        Axis[] leading = [.. batch.Names, .. matrix.Select(side => side.Axis)];
        string[] lengths = [.. batch.Further.Select(n => $"{n}"), .. matrix.Select(side => $"{side.Length}")];
        Axis[] axes = [.. order.Where(leading.Contains)];
        int[] places = Places(axes, leading);
        IEnumerable<string> expected =
            axes.Select((axis, index) => $"{lengths[Array.IndexOf(places, index)]} {axis.Name()}".TrimStart());
        return $", but with {this} it must be {string.Join(" x ", expected)}"
            + (batch.Further.Length > 0 ? ", or lack an axis along which it is shared." : ".");
    }

    private NumericArray ToLeading(NumericArray array, Axis[] own, Axis[] leading)
    {
        int[] places = Places(own, leading);
        array = array.Permute([.. places.Where(place => place >= 0)]);
        for (int axis = 0; axis < places.Length; axis++)
        {
            array = places[axis] < 0 ? array.InsertAxis(axis) : array;
        }

        return array;
    }

    // Where each axis of the leading order, which starts with the trials, stands in a user's; -1 if nowhere.
    private int[] Places(Axis[] own, Axis[] leading)
    {
        int[] trials = TrialsIn(own);
        return [.. leading.Select((axis, index) =>
            axis == Axis.Trials && trials.Length > 0 ? trials[index] : Array.IndexOf(own, axis))];
    }

    // The variables that keep their format's order have several batch axes mirrored in MAT files, so these are too.
    private int[] TrialsIn(Axis[] own)
    {
        IEnumerable<int> places = Enumerable.Range(0, own.Length).Where(index => own[index] == Axis.Trials);
        return [.. measured.BatchAxes == BatchAxes.Trailing ? places.Reverse() : places];
    }
}
