namespace CpSbl;

/// <summary>
/// A full, evenly spaced grid: antenna c + Columns r of the sorted order stands in column c (along y), row r.
/// </summary>
internal sealed record Lattice(int Columns, int Rows, double ColumnSpacing, double RowSpacing);

/// <summary>
/// The shape that a set of positions has, in its own axes: a line lies along y, and a plane in y-z, facing +x.
/// Estimators work in these axes, with the antennas of a lattice sorted.
/// </summary>
internal sealed class ArrayLayout
{
    private readonly Point3 forward = new(1, 0, 0);
    private readonly Point3 along = new(0, 1, 0);
    private readonly Point3 up = new(0, 0, 1);
    private readonly bool isSorted;

    /// <summary>
    /// Recognises centred positions; deviations under <paramref name="tolerance"/> metres are ignored.
    /// </summary>
    public ArrayLayout(IReadOnlyList<Point3> positions, double tolerance)
    {
        Point3 corner = positions.MaxBy(p => p.Length);
        Point3 line = corner.Length > 0 ? Positive(corner.Unit) : along;
        Point3 normal = positions.Select(line.Cross).MaxBy(p => p.Length);
        bool isLine = normal.Length <= tolerance;
        Dimensions = isLine ? 1 : positions.All(p => Math.Abs(p.Dot(normal.Unit)) <= tolerance) ? 2 : 3;
        if (Dimensions == 2)
        {
            // The nearest neighbour of a grid's corner lies along a side, whose far end gives its direction best.
            forward = Positive(normal.Unit);
            Point3[] offsets = [.. positions.Select(p => p.Minus(corner))];
            Point3 nearest = offsets.Where(p => p.Length > tolerance / 2).MinBy(p => p.Length);
            Point3 side = offsets.Where(p => p.Cross(nearest.Unit).Length < nearest.Length / 2).MaxBy(p => p.Length);
            side = side.Minus(forward.Times(side.Dot(forward))).Unit;
            Point3 otherSide = forward.Cross(side);
            along = Positive(Math.Abs(side.Z) <= Math.Abs(otherSide.Z) ? side : otherSide);
            up = forward.Cross(along);
        }

        Point3[] local = [.. positions.Select(p => Dimensions switch
        {
            1 => new Point3(0, p.Dot(line), 0),
            2 => new Point3(0, p.Dot(along), p.Dot(up)),
            _ => p,
        })];
        (Lattice, Order) = FindLattice(local, tolerance) ?? (null, [.. Enumerable.Range(0, local.Length)]);
        Positions = [.. Order.Select(m => local[m])];
        Slots = [.. Enumerable.Range(0, local.Length).OrderBy(slot => Order[slot])];
        isSorted = Order.SequenceEqual(Slots.Order());
    }

    /// <summary>1 for a line, 2 for a plane, 3 for anything else.</summary>
    public int Dimensions { get; }

    public Lattice? Lattice { get; }

    /// <summary>For each antenna in sorted order, its number as the user gave it.</summary>
    public int[] Order { get; }

    /// <summary>The inverse of <see cref="Order"/>.</summary>
    public int[] Slots { get; }

    /// <summary>In the layout's axes and sorted order, in metres.</summary>
    public Point3[] Positions { get; }

    /// <summary>The extent along each of the layout's axes, in metres.</summary>
    public Point3 Extent => new(Span(p => p.X), Span(p => p.Y), Span(p => p.Z));

    /// <summary>Puts rows that follow the user's numbering of the antennas into sorted order.</summary>
    public ComplexMatrix Sort(ComplexMatrix matrix) => Reorder(matrix, Order);

    /// <summary>The inverse of <see cref="Sort"/>.</summary>
    public ComplexMatrix Unsort(ComplexMatrix sorted) => Reorder(sorted, Slots);

    /// <summary>The unit vector towards a source, in the layout's axes.</summary>
    public Point3 DirectionOf(SourceLocation source)
    {
        var direction = Point3.FromAngles(source.AzimuthRadians, source.ElevationRadians);
        return new(direction.Dot(forward), direction.Dot(along), direction.Dot(up));
    }

    /// <summary>The location of a source whose direction has these y and z components in the layout's axes.</summary>
    public SourceLocation Locate(double y, double z, double rangeMeters) =>
        Locate(new Point3(Math.Sqrt(Math.Max(0, 1 - (y * y) - (z * z))), y, z), rangeMeters);

    /// <summary>The inverse of <see cref="DirectionOf"/>.</summary>
    public SourceLocation Locate(Point3 direction, double rangeMeters)
    {
        Point3 unit = forward.Times(direction.X).Plus(along.Times(direction.Y)).Plus(up.Times(direction.Z)).Unit;
        return new(Math.Atan2(unit.Y, unit.X), Math.Asin(Math.Clamp(unit.Z, -1, 1)), rangeMeters);
    }

    private static Point3 Positive(Point3 axis) =>
        axis.Times(Math.Sign(new[] { axis.X, axis.Y, axis.Z }.MaxBy(Math.Abs)));

    private static (Lattice?, int[])? FindLattice(Point3[] positions, double tolerance)
    {
        if (positions.Any(p => p.X != 0)
            || FindSteps([.. positions.Select(p => p.Y)], tolerance) is not var (columns, columnSpacing, column)
            || FindSteps([.. positions.Select(p => p.Z)], tolerance) is not var (rows, rowSpacing, row)
            || (long)columns * rows != positions.Length)
        {
            return null;
        }

        int[] order = [.. Enumerable.Range(0, positions.Length).OrderBy(m => column[m] + (columns * row[m]))];
        return order.Select((m, slot) => column[m] + (columns * row[m]) == slot).All(filled => filled)
            ? (new Lattice(columns, rows, columnSpacing, rowSpacing), order)
            : null;
    }

    private static (int Count, double Spacing, int[] Index)? FindSteps(double[] values, double tolerance)
    {
        double[] sorted = [.. values.Order()];
        int count = 1 + sorted.Skip(1).Where((value, i) => value - sorted[i] > 2 * tolerance).Count();
        double spacing = count > 1 ? (sorted[^1] - sorted[0]) / (count - 1) : 0;
        int[] index = [.. values.Select(value => count > 1 ? (int)Math.Round((value - sorted[0]) / spacing) : 0)];
        return values.Select((value, m) => Math.Abs(value - sorted[0] - (index[m] * spacing))).Max() <= 2 * tolerance
            ? (count, spacing, index)
            : null;
    }

    private ComplexMatrix Reorder(ComplexMatrix matrix, int[] rows) =>
        isSorted ? matrix : ComplexMatrix.Create(matrix.Rows, matrix.Columns, (m, j) => matrix[rows[m], j]);

    private double Span(Func<Point3, double> coordinate) => Positions.Max(coordinate) - Positions.Min(coordinate);
}
