namespace CpSbl;

/// <summary>
/// The positions of a receiver's antennas and their carrier. A source at distance d from an antenna and r from the
/// array's centre reaches that antenna with the phase exp(-j k (d - r)).
/// </summary>
public sealed class AntennaArray
{
    /// <summary>The speed of light in m/s, as papers round it. As a carrier, it makes a wavelength 1.</summary>
    public const double LightSpeed = 3e8;

    private AntennaArray(Point3[] positions, double carrierHz)
    {
        CarrierHz = Require.Positive(carrierHz, "carrier_hz");
        if (!positions.All(p => double.IsFinite(p.Length)))
        {
            throw new InvalidInputException(
                "positions_m", "positions_m holds NaN or infinity; give every antenna's x, y, z in metres.");
        }

        Point3 centre = positions.Aggregate((sum, p) => sum.Plus(p)).Times(1.0 / positions.Length);
        Positions = [.. positions.Select(p => p.Minus(centre))];
        Layout = ArrayLayout.Of(Positions, WavelengthMeters, Rounding.StepOf(positions));
        ApertureMeters = Layout.Extent.Length;
        if (ApertureMeters == 0 && Count > 1)
        {
            throw new InvalidInputException(
                "positions_m", "positions_m puts every antenna at one point; give their x, y, z in metres.");
        }

        double gap = Positions.Select(p => p.Minus(Positions[0]).Length).Where(d => d > 0).DefaultIfEmpty().Min();
        UnitWarning = gap > 50 * WavelengthMeters
            ? $"Neighbouring antennas are {gap / WavelengthMeters:F0} wavelengths apart. If positions_m or spacing_m "
                + "is in millimetres, divide it by 1000; carrier_hz is in hertz."
            : null;
        OverlapWarning = positions.Distinct().Count() < Count
            ? "positions_m puts several antennas at one point, so they are taken to share one channel. If they differ "
                + "in polarisation, estimate each polarisation on its own."
            : null;
    }

    /// <summary>The number of antennas, M.</summary>
    public int Count => Positions.Count;

    /// <summary>The carrier frequency.</summary>
    public double CarrierHz { get; }

    /// <summary>The wavelength at the carrier.</summary>
    public double WavelengthMeters => LightSpeed / CarrierHz;

    /// <summary>The diagonal of the box that holds the antennas.</summary>
    public double ApertureMeters { get; }

    /// <summary>Each antenna's position relative to the centre, in metres.</summary>
    public IReadOnlyList<Point3> Positions { get; }

    internal ArrayLayout Layout { get; }

    /// <summary>A warning when neighbours stand so many wavelengths apart that the unit is probably wrong.</summary>
    internal string? UnitWarning { get; }

    /// <summary>A warning when antennas coincide, which no model of waves alone can tell apart.</summary>
    internal string? OverlapWarning { get; }

    /// <summary>A line along y, numbered towards +y.</summary>
    /// <param name="elements">The number of antennas.</param>
    /// <param name="carrierHz">The carrier; without it, lengths are in wavelengths.</param>
    /// <param name="spacingMeters">The distance between neighbours; half a wavelength by default.</param>
    public static AntennaArray UniformLinear(
        int elements, double carrierHz = LightSpeed, double? spacingMeters = null) =>
        UniformPlanar(elements, 1, carrierHz, spacingMeters);

    /// <summary>A grid in the y-z plane: antenna c + columns r is in column c (along y) and row r (along z).</summary>
    /// <param name="columns">The number of antennas along y.</param>
    /// <param name="rows">The number of antennas along z.</param>
    /// <param name="carrierHz">The carrier; without it, lengths are in wavelengths.</param>
    /// <param name="spacingMeters">The distance between neighbours; half a wavelength by default.</param>
    public static AntennaArray UniformPlanar(
        int columns, int rows, double carrierHz = LightSpeed, double? spacingMeters = null)
    {
        int count = Require.Count(columns < 1 || rows < 1 ? 0 : (long)columns * rows, Limits.Antennas, "antennas");
        double halfWave = LightSpeed / Require.Positive(carrierHz, "carrier_hz") / 2;
        double spacing = Require.Positive(spacingMeters ?? halfWave, "spacing_m");
        Point3 PositionOf(int m) => new(0, m % columns * spacing, m / columns * spacing);
        return new([.. Enumerable.Range(0, count).Select(PositionOf)], carrierHz);
    }

    /// <summary>Antennas anywhere, in any order. Lines and grids are recognised, and keep their speed.</summary>
    /// <param name="positionsMeters">One position for each antenna, from any origin.</param>
    /// <param name="carrierHz">The carrier; without it, lengths are in wavelengths.</param>
    public static AntennaArray FromPositions(IReadOnlyList<Point3> positionsMeters, double carrierHz = LightSpeed)
    {
        Require.Count(Require.Given(positionsMeters).Count, Limits.Antennas, "antennas");
        return new([.. positionsMeters], carrierHz);
    }

    /// <summary>The exact spherical-wave response to a source: M entries of modulus 1.</summary>
    /// <param name="source">Where the wave comes from.</param>
    /// <param name="frequencyHz">The wave's frequency; the carrier by default.</param>
    public Complex[] Response(SourceLocation source, double? frequencyHz = null)
    {
        Point3 direction = Layout.DirectionOf(source);
        double wavelength = LightSpeed / (frequencyHz ?? CarrierHz);
        var response = new Complex[Count];
        for (int m = 0; m < Count; m++)
        {
            double extra = ExtraDistance(Layout.Positions[m], direction, 1 / source.RangeMeters);
            response[Layout.Order[m]] = Phasor.OfTurns(-extra / wavelength);
        }

        return response;
    }

    /// <summary>d - r, in a form that keeps its precision out to infinity.</summary>
    internal static double ExtraDistance(Point3 position, Point3 direction, double inverseRange)
    {
        double excess = (position.Dot(position) * inverseRange) - (2 * position.Dot(direction));
        return excess / (Math.Sqrt(Math.Max(0, 1 + (inverseRange * excess))) + 1);
    }
}
