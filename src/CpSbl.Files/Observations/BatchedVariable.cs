namespace CpSbl.Files;

/// <summary>The axes that Y has beyond its matrix, in leading order.</summary>
/// <param name="Axes">The batch's shape; empty for a single problem.</param>
/// <param name="Subcarriers">Null when narrowband.</param>
internal sealed record BatchShape(int[] Axes, int? Subcarriers)
{
    public int Count { get; } = Require.Count(Layout.CountOf(Axes), 100_000_000, "items in the batch");

    /// <summary>The batch's axes and then the subcarriers', if there is one.</summary>
    public int[] Further => Subcarriers is { } count ? [.. Axes, count] : Axes;

    /// <summary>Whether Y left out the axis of its single subcarrier, as the outputs then do.</summary>
    public bool OmitsSubcarriers { get; init; }

    /// <summary>The further axes of H_hat, which are those that Y was given with.</summary>
    public int[] OfOutputs => OmitsSubcarriers ? Axes : Further;
}

/// <summary>A variable lined up with Y's batch: it has a value for each item, or shares one along some axes.</summary>
internal sealed class BatchedVariable
{
    private readonly Variable variable;
    private readonly BatchShape batch;

    // One axis for each of batch.Further, of that length or of 1, and then the value's own.
    private readonly NumericArray values;
    private readonly Lazy<ComplexMatrix>? shared;

    /// <param name="variable">The variable, for messages.</param>
    /// <param name="leading">Its values, with any further axes in front.</param>
    /// <param name="batch">What those axes must follow.</param>
    public BatchedVariable(Variable variable, NumericArray leading, BatchShape batch)
    {
        (this.variable, this.batch, values) = (variable, batch, leading);
        int[] own = [.. leading.Shape.SkipLast(variable.Role.Rank)], further = batch.Further;
        int[] lengths = (variable.Role.IsPerSubcarrier ? null : Align(own, batch.Axes)) ?? Align(own, further)
            ?? throw Misfit(own);
        for (int axis = own.Length - 1; axis >= 0; axis--)
        {
            values = own[axis] == 1 ? values.Slice(axis, 0) : values;
        }

        for (int axis = 0; axis < further.Length; axis++)
        {
            values = axis >= lengths.Length || lengths[axis] == 1 ? values.InsertAxis(axis) : values;
        }

        shared = own.All(length => length == 1) ? new(() => Read(0, 0)) : null;
    }

    public bool IsShared => shared is not null;

    /// <summary>The shape of one value: a vector is a column, and a number 1 x 1.</summary>
    public int Rows => variable.Role.Rank > 0 ? values.Shape[^variable.Role.Rank] : 1;

    public int Columns => variable.Role.Rank > 1 ? values.Shape[^1] : 1;

    public ComplexMatrix Matrix(int item, int subcarrier) => shared?.Value ?? Read(item, subcarrier);

    /// <summary>The value that all subcarriers of an item share.</summary>
    public ComplexMatrix Matrix(int item)
    {
        ComplexMatrix first = Matrix(item, 0);
        int stored = batch.Subcarriers is null ? 1 : values.Shape[batch.Axes.Length];
        return Enumerable.Range(1, stored - 1).All(s => Read(item, s).AsSpan().SequenceEqual(first.AsSpan()))
            ? first
            : throw variable.Fault(
                " and differs between subcarriers, which must share it. Give one for all of them, or "
                + "leave frequencies_hz out to estimate each subcarrier alone.");
    }

    /// <summary>A real value's entries, column after column.</summary>
    public double[] Reals(int item) => [.. Matrix(item).AsSpan().ToArray().Select(entry => entry.Imaginary == 0
        ? entry.Real
        : throw new InvalidInputException(variable.Role.Name, $"{variable.Role.Name} is complex, but must be real."))];

    // The lengths of `own` spread over the axes of `target`: by broadcasting, or else by the only way to match them.
    private static int[]? Align(int[] own, int[] target)
    {
        int[] padded = [.. Enumerable.Repeat(1, target.Length), .. own];
        if (padded.SkipLast(target.Length).All(length => length == 1)
            && padded[^target.Length..].Zip(target).All(pair => pair.First == 1 || pair.First == pair.Second))
        {
            return padded[^target.Length..];
        }

        int[] wanted = [.. own.Where(length => length != 1)];
        int[]? early = Match(wanted, target);
        int[]? late = Match([.. Enumerable.Reverse(wanted)], [.. Enumerable.Reverse(target)]);
        return early is not null && early.SequenceEqual(Enumerable.Reverse(late!)) ? early : null;
    }

    private static int[]? Match(int[] wanted, int[] target)
    {
        int next = 0;
        int[] lengths =
            [.. target.Select(length => next < wanted.Length && length == wanted[next] ? wanted[next++] : 1)];
        return next == wanted.Length ? lengths : null;
    }

    private InvalidInputException Misfit(int[] own)
    {
        int[] value = [.. values.Shape.Skip(own.Length)];
        int[] further = variable.Role.IsPerSubcarrier ? batch.Further : batch.Axes;
        string one = value.Length == 0 ? "one number" : string.Join(" x ", value);
        string hint = variable.Role == Role.NoiseVariance ? " For one on each antenna, give noise_cov." : "";
        return variable.Fault(further.Length == 0
            ? $", but must be {one} ({variable.Role.Meaning}), since Y is not a batch.{hint}"
            : $", but must be {one} if shared, or {variable.BatchAxes.Show(further, value)} for each item of Y.");
    }

    private ComplexMatrix Read(int item, int subcarrier)
    {
        NumericArray value = batch.Subcarriers is null ? values : Pick(values, batch.Axes.Length, subcarrier);
        for (int axis = batch.Axes.Length - 1; axis >= 0; axis--)
        {
            (item, int index) = Math.DivRem(item, batch.Axes[axis]);
            value = Pick(value, axis, index);
        }

        value.Load();
        var matrix = new ComplexMatrix(Rows, Columns);
        value.Transpose().CopyTo(matrix.AsSpan());
        return matrix;

        static NumericArray Pick(NumericArray array, int axis, int index) =>
            array.Slice(axis, array.Shape[axis] == 1 ? 0 : index);
    }
}
