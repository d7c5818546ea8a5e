using System.Collections;

namespace CpSbl.Files;

/// <summary>
/// One array of the output for a whole batch, on disk when large. Items may differ in their number of rows (atoms,
/// paths, iterations): the array grows to the largest and pads the rest. For one thread at a time.
/// </summary>
/// <param name="first">The field as any one item has it.</param>
/// <param name="batch">The batch.</param>
/// <param name="maxBytes">The most that the output's format holds in one array.</param>
internal sealed class StackedField(OutputField first, BatchShape batch, long maxBytes)
{
    private readonly BitArray filled = new(batch.Count);
    private readonly int[] further = first.IsPerSubcarrier ? batch.OfOutputs : batch.Axes;
    private readonly int layers = first.Matrices.Count;
    private readonly int columns = first.Matrices[0].Columns;
    private NumericArray? values;
    private int rows;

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
        if (values is null || field.Matrices[0].Rows > rows)
        {
            Grow(field.Matrices[0].Rows);
        }

        Write(item, field.Matrices[0].Rows, (layer, i, j) => field.Matrices[layer][i, j]);
    }

    /// <summary>The finished array, with its batch axes on the given side.</summary>
    public NumericArray ToArray(BatchAxes side)
    {
        foreach (int item in Enumerable.Range(0, batch.Count).Where(item => !filled[item]))
        {
            Write(item, 0, (_, _, _) => 0);
        }

        // MATLAB rounds whatever is computed from an integer, so its counts are doubles.
        ElementType type = side == BatchAxes.Trailing && first.Type != ElementType.Boolean
            ? ElementType.Float64
            : first.Type;
        NumericArray array = values!.As(type).FromLeading(side, first.Rank);

        // It has no vectors either, and would get a row without the second axis.
        return side == BatchAxes.Trailing && first.Rank == 1 && array.Rank == 1 ? array.InsertAxis(1) : array;
    }

    private void Grow(int newRows)
    {
        RequireRoom(first.Name, (first.IsComplex ? 16.0 : 8.0) * batch.Count * layers * newRows * columns, maxBytes);
        (NumericArray? old, int oldRows) = (values, rows);
        (values, rows) =
            (NumericArray.Zeros(first.IsComplex, [.. further, .. new[] { newRows, columns }[..first.Rank]]), newRows);
        foreach (int item in Enumerable.Range(0, old is null ? 0 : batch.Count).Where(item => filled[item]))
        {
            Complex[] entries = Item(old!, item).ToComplex();
            Write(item, oldRows, (layer, i, j) => entries[(((layer * oldRows) + i) * columns) + j]);
        }
    }

    private void Write(int item, int givenRows, Func<int, int, int, Complex> entry)
    {
        int parts = first.IsComplex ? 2 : 1, next = 0;
        var numbers = new double[parts * layers * rows * columns];
        for (int row = 0; row < layers * rows; row++)
        {
            (int layer, int i) = Math.DivRem(row, rows);
            for (int j = 0; j < columns; j++, next += parts)
            {
                Complex value = i < givenRows ? entry(layer, i, j) : first.Padding;
                numbers[next + parts - 1] = value.Imaginary;
                numbers[next] = value.Real;
            }
        }

        if (numbers.Length > 0)
        {
            Item(values!, item).Set(numbers);
        }

        filled[item] = true;
    }

    private NumericArray Item(NumericArray array, int item)
    {
        for (int axis = batch.Axes.Length - 1; axis >= 0; axis--)
        {
            (item, int index) = Math.DivRem(item, batch.Axes[axis]);
            array = array.Slice(axis, index);
        }

        return array;
    }
}
