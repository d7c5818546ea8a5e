using CpSbl.Numerics;

namespace CpSbl.Propagation;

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

    // Deviations under the tolerance, in metres, are ignored.
    private ArrayLayout(IReadOnlyList<Point3> positions, double tolerance, bool rounded)
    {
        Point3 corner = positions.MaxBy(p => p.Length);
        Point3 line = corner.Length > 0 ? Positive(corner.Unit) : along;
        Point3 normal = positions.Select(line.Cross).MaxBy(p => p.Length);
        Point3[] local;
        if (normal.Length <= tolerance)
        {
            (Dimensions, Line) = (1, line);
            local = [.. positions.Select(p => new Point3(0, p.Dot(line), 0))];
        }
        else if (positions.All(p => Math.Abs(p.Dot(normal.Unit)) <= tolerance))
        {
            Dimensions = 2;
            forward = Positive(normal.Unit);
            along = LevelSide([.. positions.Select(p => p.Minus(corner))], forward, tolerance, rounded);
            up = forward.Cross(along);
            local = [.. positions.Select(p => new Point3(0, p.Dot(along), p.Dot(up)))];
        }
        else
        {
            Dimensions = 3;
            local = [.. positions];
        }

        int[] antennas = [.. Enumerable.Range(0, local.Length)];
        var found = Lattice.Find(local, tolerance);
        Lattice = found?.Lattice;
        Order = found?.Order ?? antennas;
        Positions = [.. Order.Select(m => local[m])];
        Slots = [.. antennas.OrderBy(slot => Order[slot])];
        isSorted = Order.SequenceEqual(antennas);
    }

    /// <summary>1 for a line, 2 for a plane, 3 for anything else.</summary>
    public int Dimensions { get; }

    /// <summary>The direction of a line of antennas, in the axes of the positions.</summary>
    public Point3 Line { get; }

    /// <summary>The direction that a plane or a line of antennas faces, likewise.</summary>
    public Point3 Normal =>
        Dimensions == 1 && Line.Cross(up) is { Length: > 1e-6 } level ? level.Unit : forward;

    public Lattice? Lattice { get; private set; }

    /// <summary>For each antenna in sorted order, its number as the user gave it.</summary>
    public int[] Order { get; }

    /// <summary>The inverse of <see cref="Order"/>.</summary>
    public int[] Slots { get; }

    /// <summary>In the layout's axes and sorted order, in metres.</summary>
    public Point3[] Positions { get; private set; }

    /// <summary>The extent along each of the layout's axes, in metres.</summary>
    public Point3 Extent => new(Span(p => p.X), Span(p => p.Y), Span(p => p.Z));

    /// <summary>
    /// Recognises centred positions that were stored in steps of <paramref name="step"/> metres. A grid that
    /// only this rounding has disturbed is taken as the even one that it was.
    /// </summary>
    public static ArrayLayout Of(IReadOnlyList<Point3> positions, double wavelength, double step)
    {
        var exact = new ArrayLayout(positions, tolerance: wavelength / 500, rounded: false);

        // A coarser step is more likely a round design than a rounded one.
        if (exact.Lattice is not null || step == 0 || step > wavelength / 20)
        {
            return exact;
        }

        var rounded = new ArrayLayout(positions, tolerance: 2 * step, rounded: true);
        return rounded.SnapToLattice() <= 0.8 * step ? rounded : exact;
    }

    /// <summary>True if positions from any origin fill a grid, to a small share of their spacing.</summary>
    public static bool IsLattice(Point3[] positions, double spacing)
    {
        Point3 centre = Point3.Mean(positions);
        return new ArrayLayout([.. positions.Select(p => p.Minus(centre))], spacing / 100, false).Lattice is not null;
    }

    /// <summary>Puts rows that follow the user's numbering of the antennas into sorted order.</summary>
    public ComplexMatrix Sort(ComplexMatrix matrix) => Reorder(matrix, Order);

    /// <summary>The inverse of <see cref="Sort"/>.</summary>
    public ComplexMatrix Unsort(ComplexMatrix sorted) => Reorder(sorted, Slots);

    /// <summary>
    /// The unit vector towards a source, in the axes of the positions. A line's is level, and to the right of the line.
    /// </summary>
    public Point3 Towards(SourceLocation source)
    {
        var direction = Point3.FromAngles(source.AzimuthRadians, source.ElevationRadians);
        return Dimensions > 1 ? direction : Line.Times(direction.Y).Plus(Normal.Times(direction.X));
    }

    /// <summary>The unit vector towards a source, in the layout's axes.</summary>
    public Point3 DirectionOf(SourceLocation source)
    {
        var direction = Point3.FromAngles(source.AzimuthRadians, source.ElevationRadians);
        return new(direction.Dot(forward), direction.Dot(along), direction.Dot(up));
    }

    /// <summary>The location of a source whose direction has these y and z components in the layout's axes.</summary>
    public SourceLocation Locate(double y, double z, double rangeMeters) => Locate(Point3.Facing(y, z), rangeMeters);

    /// <summary>The inverse of <see cref="DirectionOf"/>.</summary>
    public SourceLocation Locate(Point3 direction, double rangeMeters)
    {
        Point3 unit = forward.Times(direction.X).Plus(along.Times(direction.Y)).Plus(up.Times(direction.Z)).Unit;
        return new(Math.Atan2(unit.Y, unit.X), Math.Asin(Math.Clamp(unit.Z, -1, 1)), rangeMeters);
    }

    private static Point3 Positive(Point3 axis) =>
        axis.Times(Math.Sign(new[] { axis.X, axis.Y, axis.Z }.MaxBy(Math.Abs)));

    // The more level of a grid's two sides, from the offsets of its antennas from a corner.
    private static Point3 LevelSide(Point3[] offsets, Point3 normal, double tolerance, bool rounded)
    {
        // The corner's nearest neighbour lies along a side, whose far end gives its direction best.
        Point3 nearest = offsets.Where(p => p.Length > tolerance / 2).MinBy(p => p.Length);
        Point3 FarEnd(Point3 direction, double reach) =>
            offsets.Where(p => p.Length < reach && p.Cross(direction).Length < nearest.Length / 2).MaxBy(p => p.Length);

        // Rounding in one short step could lead into the next row, so then look only twice as far each time.
        Point3 side = nearest;
        for (int steps = 2; rounded && steps < offsets.Length; steps *= 2)
        {
            side = FarEnd(side.Unit, steps * nearest.Length);
        }

        side = FarEnd(side.Unit, double.PositiveInfinity);
        side = side.Minus(normal.Times(side.Dot(normal))).Unit;
        Point3 otherSide = normal.Cross(side);
        return Positive(Math.Abs(side.Z) <= Math.Abs(otherSide.Z) ? side : otherSide);
    }

    // Returns how far the antennas moved, as a root mean square; infinity if there is no lattice.
    private double SnapToLattice()
    {
        if (Lattice is null)
        {
            return double.PositiveInfinity;
        }

        Point3[] given = Positions;
        Lattice = Lattice.FittedTo(given);
        Positions = [.. given.Select((_, slot) => Lattice.PositionOf(slot))];
        return Math.Sqrt(given.Zip(Positions, (from, to) => to.Minus(from)).Average(move => move.Dot(move)));
    }

    private ComplexMatrix Reorder(ComplexMatrix matrix, int[] rows) =>
        isSorted ? matrix : ComplexMatrix.Create(matrix.Rows, matrix.Columns, (m, j) => matrix[rows[m], j]);

    private double Span(Func<Point3, double> coordinate) => Positions.Max(coordinate) - Positions.Min(coordinate);
}
