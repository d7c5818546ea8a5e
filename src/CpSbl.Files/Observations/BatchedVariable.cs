using System.Buffers;

namespace CpSbl.Files;

/// <summary>A variable lined up with a batch: it has a value for each item, or shares one along some axes.</summary>
internal sealed class BatchedVariable
{
    // Subcarriers are read many at a time, since a file may hold them along its fastest axis.
    private const int BlockEntries = 1 << 20;

    private static readonly EqualityComparer<ComplexMatrix> ByValue =
        EqualityComparer<ComplexMatrix>.Create((a, b) => a!.AsSpan().SequenceEqual(b!.AsSpan()), HashOf);

    private readonly Variable variable;
    private readonly BatchShape batch;

    // The batch's axes, subcarriers, times, columns and rows; of length 1 wherever the value is shared.
    private readonly NumericArray values;
    private readonly Lazy<ComplexMatrix[]>? shared;

    /// <param name="variable">The variable, for messages.</param>
    /// <param name="linedUp">Its values, behind the first few of the batch's further axes.</param>
    /// <param name="batch">The batch.</param>
    public BatchedVariable(Variable variable, NumericArray linedUp, BatchShape batch)
    {
        (this.variable, this.batch, values) = (variable, batch, linedUp);
        int items = batch.Axes.Length;
        for (int rank = variable.Role.Rank; rank < 2; rank++)
        {
            values = values.InsertAxis(values.Rank);
        }

        values = batch.Subcarriers is null ? values.InsertAxis(items) : values;
        while (values.Rank < items + 4)
        {
            values = values.InsertAxis(values.Rank - 2);
        }

        values = values.Permute([.. Enumerable.Range(0, items + 2), items + 3, items + 2]);
        shared = values.Shape.Take(items).All(length => length == 1) ? new(() => Read(0)) : null;
    }

    /// <summary>Whether all items have the same value.</summary>
    public bool IsShared => shared is not null;

    /// <summary>The shape of one value: a vector is a column, and a number 1 x 1.</summary>
    public int Rows => values.Shape[^1];

    public int Columns => values.Shape[^2];

    /// <summary>The entries that are stored for one item.</summary>
    public double Entries => (double)StoredSubcarriers * StoredTimes * Rows * Columns;

    private int StoredSubcarriers => values.Shape[^4];

    private int StoredTimes => values.Shape[^3];

    /// <summary>
    /// An item's value on each subcarrier, and at each time, or just one if all agree. Equal values are one instance,
    /// by which the library sees what work they share. Measurements are never merged.
    /// </summary>
    public ComplexMatrix[] Matrices(int item) => shared?.Value ?? Read(item);

    /// <summary>The value that all subcarriers of an item share.</summary>
    public ComplexMatrix Matrix(int item) => Matrices(item) is [var only] ? only : throw variable.Fault(
        " and differs between subcarriers, which must share it. Give one for all of them, or "
        + "leave frequencies_hz out to estimate each subcarrier alone.");

    /// <summary>A real value's entries, column after column.</summary>
    public double[] Reals(int item) => [.. Matrix(item).AsSpan().ToArray().Select(Real)];

    /// <summary>As <see cref="Matrices"/>, for a real number.</summary>
    public double[] Numbers(int item) => [.. Matrices(item).Select(number => Real(number[0, 0]))];

    /// <summary>An item's value at every time on every subcarrier, of which only a few are in memory at once.</summary>
    public IEnumerable<ComplexMatrix> Stream(int item)
    {
        IEnumerable<ComplexMatrix[]> subcarriers = Stored(item).Chunk(StoredTimes);
        return (StoredSubcarriers > 1 ? subcarriers : Enumerable.Repeat(subcarriers.Single(), batch.Subcarriers ?? 1))
            .SelectMany(times => times is [var still] ? Enumerable.Repeat(still, batch.Times ?? 1) : times);
    }

    /// <summary>As <see cref="Stream"/>, without repeating a value along the axes that share it.</summary>
    public IEnumerable<ComplexMatrix> Stored(int item)
    {
        NumericArray value = batch.Item(values, item);
        value.Load();
        int step = (int)Math.Max(1, BlockEntries / (Entries / StoredSubcarriers));
        for (int first = 0; first < StoredSubcarriers; first += step)
        {
            foreach (ComplexMatrix matrix in Split(value.Narrow(0, first, Math.Min(step, StoredSubcarriers - first))))
            {
                yield return matrix;
            }
        }
    }

    private static int HashOf(ComplexMatrix matrix)
    {
        var hash = default(HashCode);
        foreach (double part in matrix.Parts)
        {
            hash.Add(part);
        }

        return hash.ToHashCode();
    }

    private ComplexMatrix[] Read(int item)
    {
        if (variable.Role.IsMeasured || StoredSubcarriers == 1)
        {
            return [.. Stored(item)];
        }

        Dictionary<ComplexMatrix, ComplexMatrix> distinct = new(ByValue);
        ComplexMatrix[] all = [.. Stored(item).Select(each => distinct.TryAdd(each, each) ? each : distinct[each])];
        return distinct.Count == 1 ? all[..1] : all;
    }

    // Each matrix is made only when it is asked for, so that one which is then dropped dies young.
    private IEnumerable<ComplexMatrix> Split(NumericArray block)
    {
        int count = block.Shape[0] * block.Shape[1], size = Rows * Columns;
        if (count == 1)
        {
            var only = new ComplexMatrix(Rows, Columns);
            block.CopyTo(only.AsSpan());
            yield return only;
            yield break;
        }

        Complex[] buffer = ArrayPool<Complex>.Shared.Rent(count * size);
        block.CopyTo(buffer.AsSpan(0, count * size));
        for (int i = 0; i < count; i++)
        {
            var matrix = new ComplexMatrix(Rows, Columns);
            buffer.AsSpan(i * size, size).CopyTo(matrix.AsSpan());
            yield return matrix;
        }

        ArrayPool<Complex>.Shared.Return(buffer);
    }

    private double Real(Complex entry) => entry.Imaginary == 0
        ? entry.Real
        : throw new InvalidInputException(variable.Role.Name, $"{variable.Role.Name} is complex, but must be real.");
}
