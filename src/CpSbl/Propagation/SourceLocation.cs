namespace CpSbl;

/// <summary>
/// Where a wave comes from, seen from the array's centre. A line of antennas sees only the angle from its broadside,
/// which is given as the azimuth, positive towards the line's positive axis.
/// </summary>
/// <param name="AzimuthRadians">From +x towards +y.</param>
/// <param name="ElevationRadians">From the x-y plane towards +z.</param>
/// <param name="RangeMeters">The distance, or infinity for a plane wave.</param>
public readonly record struct SourceLocation(
    double AzimuthRadians, double ElevationRadians = 0, double RangeMeters = double.PositiveInfinity);
