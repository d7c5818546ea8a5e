using CpSbl.Numerics;

namespace CpSbl.Propagation;

/// <summary>A full, even grid: antenna c + Columns r of the sorted order stands in column c (along y), row r.</summary>
internal sealed record Lattice(int Columns, int Rows, double ColumnSpacing, double RowSpacing)
{
    /// <summary>The lattice that positions in the y-z plane fill, and the order that sorts them; or null.</summary>
    public static (Lattice Lattice, int[] Order)? Find(Point3[] positions, double tolerance)
    {
        if (positions.Any(p => p.X != 0)
            || Axis.Find([.. positions.Select(p => p.Y)], tolerance) is not { } columns
            || Axis.Find([.. positions.Select(p => p.Z)], tolerance) is not { } rows
            || (long)columns.Count * rows.Count != positions.Length)
        {
            return null;
        }

        int SlotOf(int m) => columns.Steps[m] + (columns.Count * rows.Steps[m]);
        int[] antennas = [.. Enumerable.Range(0, positions.Length)], order = [.. antennas.OrderBy(SlotOf)];
        bool full = order.Select(SlotOf).SequenceEqual(antennas);
        return full ? (new(columns.Count, rows.Count, columns.Spacing, rows.Spacing), order) : null;
    }

    /// <summary>Where the antenna in a slot of the sorted order stands, relative to the centre.</summary>
    public Point3 PositionOf(int slot)
    {
        (int row, int column) = Math.DivRem(slot, Columns);
        return new(0, (column - ((Columns - 1) / 2.0)) * ColumnSpacing, (row - ((Rows - 1) / 2.0)) * RowSpacing);
    }

    /// <summary>This lattice with the spacings that fit sorted, centred positions best, by least squares.</summary>
    public Lattice FittedTo(Point3[] sorted)
    {
        double Stretch(Func<Point3, double> coordinate)
        {
            double[] ideal = [.. sorted.Select((_, slot) => coordinate(PositionOf(slot)))];
            double norm = ideal.Sum(x => x * x);
            return norm == 0 ? 1 : sorted.Zip(ideal, (p, x) => coordinate(p) * x).Sum() / norm;
        }

        return new(Columns, Rows, ColumnSpacing * Stretch(p => p.Y), RowSpacing * Stretch(p => p.Z));
    }

    /// <summary>Evenly spaced levels, and the one at which each antenna stands.</summary>
    private sealed record Axis(int Count, double Spacing, int[] Steps)
    {
        public static Axis? Find(double[] values, double tolerance)
        {
            double[] sorted = [.. values.Order()];
            int gaps = sorted.Skip(1).Where((value, i) => value - sorted[i] > 2 * tolerance).Count();
            double first = sorted[0], spacing = gaps > 0 ? (sorted[^1] - first) / gaps : 0;
            int[] steps = [.. values.Select(value => gaps > 0 ? (int)Math.Round((value - first) / spacing) : 0)];
            double worst = values.Zip(steps, (value, step) => Math.Abs(value - first - (step * spacing))).Max();
            return worst <= 2 * tolerance ? new(gaps + 1, spacing, steps) : null;
        }
    }
}
