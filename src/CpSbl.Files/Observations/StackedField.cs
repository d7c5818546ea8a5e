using System.Buffers;
using System.Collections;
using System.Runtime.InteropServices;

namespace CpSbl.Files;

/// <summary>
/// One array of the output for a whole batch, on disk when large. Items may differ in their number of rows (atoms,
/// paths, iterations): the array grows to the largest and pads the rest. For one thread at a time.
/// </summary>
/// <param name="first">The field as any one item has it.</param>
/// <param name="wanted">The axes of H_hat beyond its matrix.</param>
/// <param name="maxBytes">The most that the output's format holds in one array.</param>
internal sealed class StackedField(OutputField first, BatchShape wanted, long maxBytes)
{
    private const int BlockEntries = 1 << 16;

    // Without its values, which would keep a whole estimate alive.
    private readonly OutputField blank = first with { Rows = 0, Matrix = _ => [] };
    private readonly BitArray filled = new(wanted.Count);

    private readonly BatchShape batch = wanted with
    {
        Subcarriers = first.IsPerSubcarrier ? wanted.Subcarriers : null,
        Times = first.IsPerTime ? wanted.Times : null,
    };

    // Items, matrices, columns and rows: the estimate's own order, so that storing it only copies.
    private NumericArray? values;
    private int rows;

    private int Layers => (batch.Subcarriers ?? 1) * (batch.Times ?? 1);

    private int Parts => blank.IsComplex ? 2 : 1;

    /// <summary>Refuses an array that the output could not hold.</summary>
    public static void RequireRoom(string name, double bytes, long maxBytes)
    {
        if (bytes > maxBytes)
        {
            throw new InvalidInputException(
                $"{name} would take {FileLimits.Describe(bytes)}, and the output holds {FileLimits.Describe(maxBytes)} "
                + $"in one array; {(bytes <= FileLimits.ArrayBytes ? "write .h5 or .npz, or " : "")}split the batch.");
        }
    }

    public void Set(int item, OutputField field)
    {
        if (values is null || field.Rows > rows)
        {
            Grow(field.Rows);
        }

        int size = blank.Columns * rows, step = Math.Max(1, BlockEntries / Math.Max(1, size));
        double[] buffer = ArrayPool<double>.Shared.Rent(Math.Min(step, Layers) * size * Parts);
        for (int start = 0; size > 0 && start < Layers; start += step)
        {
            int count = Math.Min(step, Layers - start);
            for (int layer = 0; layer < count; layer++)
            {
                Pad(field.Matrix(start + layer), buffer.AsSpan(layer * size * Parts, size * Parts));
            }

            values!.Slice(0, item).Narrow(0, start, count).Set(buffer.AsSpan(0, count * size * Parts));
        }

        ArrayPool<double>.Shared.Return(buffer);
        filled[item] = true;
    }

    /// <summary>The finished array: in the order named, or else with its batch axes on the given side.</summary>
    public NumericArray ToArray(BatchAxes side, AxisOrder? order)
    {
        foreach (int item in Enumerable.Range(0, batch.Count).Where(item => !filled[item]))
        {
            Set(item, blank);
        }

        int further = batch.Further.Length, rank = blank.Rank;
        NumericArray array = values!.Reshape([.. batch.Further, .. new[] { blank.Columns, rows }[(2 - rank)..]]);
        array = array.Permute([.. Enumerable.Range(0, further), .. Enumerable.Range(further, rank).Reverse()]);
        array = order?.FromLeading(array, [.. batch.Names, .. new[] { Axis.Antennas, Axis.Users }[..rank]])
            ?? array.FromLeading(side, rank);

        // MATLAB rounds whatever is computed from an integer, so its counts are doubles.
        array = array.As(
            side == BatchAxes.Trailing && blank.Type != ElementType.Boolean ? ElementType.Float64 : blank.Type);

        // It has no vectors either, and would get a row without the second axis.
        return side == BatchAxes.Trailing && rank == 1 && array.Rank == 1 ? array.InsertAxis(1) : array;
    }

    private void Pad(ReadOnlySpan<double> matrix, Span<double> padded)
    {
        if (matrix.Length < padded.Length && blank.IsComplex)
        {
            MemoryMarshal.Cast<double, Complex>(padded).Fill(blank.Padding);
        }
        else if (matrix.Length < padded.Length)
        {
            padded.Fill(blank.Padding);
        }

        int given = matrix.Length / blank.Columns;
        for (int j = 0; j < blank.Columns; j++)
        {
            matrix.Slice(j * given, given).CopyTo(padded[(j * rows * Parts)..]);
        }
    }

    private void Grow(int newRows)
    {
        RequireRoom(blank.Name, 8.0 * Parts * batch.Count * Layers * newRows * blank.Columns, maxBytes);
        (NumericArray? old, int size) = (values, rows * blank.Columns * Parts);
        (values, rows) = (NumericArray.Zeros(blank.IsComplex, batch.Count, Layers, blank.Columns, newRows), newRows);
        foreach (int item in Enumerable.Range(0, old is null ? 0 : batch.Count).Where(item => filled[item]))
        {
            NumericArray stored = old!.Slice(0, item);
            double[] parts = blank.IsComplex
                ? MemoryMarshal.Cast<Complex, double>(stored.ToComplex()).ToArray()
                : stored.ToReal();
            Set(item, blank with { Matrix = layer => parts.AsSpan(layer * size, size) });
        }
    }
}
