using CpSbl.Numerics;
using CpSbl.Propagation;

namespace CpSbl.Estimation.Auto;

/// <summary>Sums values over neighbouring directions within each ring of a polar grid.</summary>
internal sealed class AtomNeighbours
{
    private readonly int[] cells;
    private readonly int columns;
    private readonly int rows;
    private readonly int size;

    /// <summary>Lays the atoms out in a box of rings x rows x columns, whose cells are half a beam wide.</summary>
    public AtomNeighbours(AntennaArray array, IReadOnlyList<SourceLocation> atoms)
    {
        ArrayLayout layout = array.Layout;
        Point3[] directions = [.. atoms.Select(layout.DirectionOf)];
        double[] curvatures = [.. directions.Select(
            (direction, j) => (layout.Dimensions == 1 ? direction.X * direction.X : 1) / atoms[j].RangeMeters)];
        double ringStep = curvatures.Where(curvature => curvature > 0).DefaultIfEmpty(1).Min();

        int[] Cells(Func<Point3, double> axis)
        {
            double length = axis(layout.Extent), perCosine = length > 0 ? (2 * length / array.WavelengthMeters) + 1 : 0;
            int[] signed = [.. directions.Select(direction => (int)Math.Floor(axis(direction) * perCosine))];
            int least = signed.Min();
            return [.. signed.Select(cell => cell - least)];
        }

        int[] column = Cells(p => p.Y), row = Cells(p => p.Z);
        (columns, rows) = (column.Max() + 1, row.Max() + 1);
        cells = [.. curvatures.Select(
            (curvature, j) => column[j] + (columns * (row[j] + (rows * (int)Math.Round(curvature / ringStep)))))];
        size = ((cells.Max() / (columns * rows)) + 1) * columns * rows;
    }

    /// <summary>Replaces each value by the sum over its ring, weighted by exp(-distance in beams / width).</summary>
    public void Smooth(Span<double> values, double widthInBeams)
    {
        using var scratch = new Scratch<double>();
        Span<double> box = scratch.Reals(size), before = scratch.Reals(Math.Max(columns, rows));
        box.Clear();
        for (int j = 0; j < cells.Length; j++)
        {
            box[cells[j]] += values[j];
        }

        // On a plane the same number of neighbours lies much closer.
        double decay = Math.Exp(-0.5 / (rows > 1 ? Math.Sqrt(widthInBeams) / 2 : widthInBeams));
        for (int first = 0; first < size; first += columns)
        {
            Spread(box[first..], 1, before[..columns], decay);
        }

        for (int line = 0; rows > 1 && line < size / rows; line++)
        {
            Spread(box[((line / columns * columns * rows) + (line % columns))..], columns, before[..rows], decay);
        }

        for (int j = 0; j < cells.Length; j++)
        {
            values[j] = box[cells[j]];
        }
    }

    // A two-sided exponential filter is one recursion in each direction.
    private static void Spread(Span<double> line, int stride, Span<double> before, double decay)
    {
        double sum = 0;
        for (int i = 0; i < before.Length; i++)
        {
            before[i] = decay * sum;
            sum = before[i] + line[i * stride];
        }

        sum = 0;
        for (int i = before.Length - 1; i >= 0; i--)
        {
            sum = (decay * sum) + line[i * stride];
            line[i * stride] = before[i] + sum;
        }
    }
}
