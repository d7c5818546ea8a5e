namespace CpSbl;

/// <summary>A position in metres, or a direction as a unit vector.</summary>
/// <param name="X">Forward: the boresight of the built-in arrays.</param>
/// <param name="Y">Along a built-in linear array, and along the rows of a planar one.</param>
/// <param name="Z">Up.</param>
public readonly record struct Point3(double X, double Y, double Z)
{
    internal double Length => Math.Sqrt(Dot(this));

    internal double Longest => Math.Max(X, Math.Max(Y, Z));

    internal Point3 Unit => Times(1 / Length);

    /// <summary>Azimuth turns from +x towards +y, and elevation rises from the x-y plane towards +z.</summary>
    internal static Point3 FromAngles(double azimuthRadians, double elevationRadians) => new(
        Math.Cos(elevationRadians) * Math.Cos(azimuthRadians),
        Math.Cos(elevationRadians) * Math.Sin(azimuthRadians),
        Math.Sin(elevationRadians));

    /// <summary>The unit vector with these y and z components that does not point backwards.</summary>
    internal static Point3 Facing(double y, double z) => new(Math.Sqrt(Math.Max(0, 1 - (y * y) - (z * z))), y, z);

    internal static Point3 Mean(IReadOnlyCollection<Point3> points) =>
        points.Aggregate((sum, point) => sum.Plus(point)).Times(1.0 / points.Count);

    internal Point3 Plus(Point3 other) => new(X + other.X, Y + other.Y, Z + other.Z);

    internal Point3 Minus(Point3 other) => new(X - other.X, Y - other.Y, Z - other.Z);

    internal Point3 Times(double factor) => new(factor * X, factor * Y, factor * Z);

    internal double Dot(Point3 other) => (X * other.X) + (Y * other.Y) + (Z * other.Z);

    internal Point3 Cross(Point3 other) =>
        new((Y * other.Z) - (Z * other.Y), (Z * other.X) - (X * other.Z), (X * other.Y) - (Y * other.X));
}
