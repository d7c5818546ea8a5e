using CpSbl.Numerics;
using CpSbl.Propagation;

namespace CpSbl;

/// <summary>
/// The positions of a receiver's antennas and their carrier. A source at distance d from an antenna and r from the
/// array's centre reaches that antenna with the phase exp(-j k (d - r)).
/// </summary>
public sealed class AntennaArray
{
    /// <summary>The speed of light in m/s, as papers round it. As a carrier, it makes a wavelength 1.</summary>
    public const double LightSpeed = 3e8;

    private const double TrueLightSpeed = 299_792_458;

    private readonly Point3[] given;
    private readonly double? givenSpeed;
    private readonly int[]? polarizations;

    private AntennaArray(
        Point3[] positions, double carrierHz, double? speed = null, int[]? polarizations = null, bool asOne = false)
    {
        (given, givenSpeed, this.polarizations) = (positions, speed, polarizations);
        CarrierHz = Require.Positive(carrierHz, "carrier_hz");
        if (!positions.All(p => double.IsFinite(p.Length)))
        {
            throw new InvalidInputException(
                "positions_m", "positions_m holds NaN or infinity; give every antenna's x, y, z in metres.");
        }

        Centre = Point3.Mean(positions);
        Positions = [.. positions.Select(p => p.Minus(Centre))];
        Layout = ArrayLayout.Of(Positions, (speed ?? LightSpeed) / carrierHz, Rounding.StepOf(positions));
        ApertureMeters = Layout.Extent.Length;
        if (ApertureMeters == 0 && Count > 1)
        {
            throw new InvalidInputException(
                "positions_m", "positions_m puts every antenna at one point; give their x, y, z in metres.");
        }

        var division = new ArrayDivision(positions, Layout, polarizations, asOne);
        SpacingMeters = division.SpacingMeters;

        // The two speeds differ by 7e-4, and a band's mean frequency may stand for the carrier to about 1e-4.
        bool fitsTrueSpeed = Math.Abs((2 * SpacingMeters * carrierHz / TrueLightSpeed) - 1) < 2e-4;
        WaveSpeedMetersPerSecond = speed ?? (fitsTrueSpeed ? TrueLightSpeed : LightSpeed);
        Parts = division.PartsOf(this);
    }

    /// <summary>The number of antennas, M.</summary>
    public int Count => Positions.Count;

    /// <summary>The carrier frequency.</summary>
    public double CarrierHz { get; }

    /// <summary>
    /// <see cref="LightSpeed"/> unless it was given, or the true speed of light makes the spacing half a wavelength.
    /// </summary>
    public double WaveSpeedMetersPerSecond { get; }

    /// <summary>The wavelength at the carrier.</summary>
    public double WavelengthMeters => WaveSpeedMetersPerSecond / CarrierHz;

    /// <summary>The diagonal of the box that holds the antennas.</summary>
    public double ApertureMeters { get; }

    /// <summary>Each antenna's position relative to the centre, in metres.</summary>
    public IReadOnlyList<Point3> Positions { get; }

    internal ArrayLayout Layout { get; }

    /// <summary>The mean of the positions as they were given.</summary>
    internal Point3 Centre { get; }

    /// <summary>The usual distance between neighbours of one polarisation; 0 for a lone antenna.</summary>
    internal double SpacingMeters { get; }

    /// <summary>Each polarisation of each panel. Most arrays are one part, whose array is this one.</summary>
    internal IReadOnlyList<ArrayPart> Parts { get; }

    internal int Panels => Parts.Max(part => part.Panel) + 1;

    internal int Ports => Parts.Max(part => part.Port) + 1;

    /// <summary>The same antennas, taken as one panel of one polarisation.</summary>
    internal AntennaArray AsOne => Parts.Count == 1 ? this : field ??= Like(given);

    /// <summary>
    /// True for one polarisation of panels that fill a quarter of their aperture, so that a grid of directions for all
    /// of them together is affordable.
    /// </summary>
    internal bool IsCompact => Ports == 1 && Beams <= 4 * Parts.Sum(part => part.Array.Beams);

    private double Beams => new[] { Layout.Extent.X, Layout.Extent.Y, Layout.Extent.Z }
        .Aggregate(1.0, (product, extent) => product * (1 + (2 * extent / WavelengthMeters)));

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
        Point3 PositionOf(int m) => new Lattice(columns, rows, spacing, spacing).PositionOf(m);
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

    /// <summary>The same positions in a medium, or under a convention, with another speed of the waves.</summary>
    public AntennaArray WithWaveSpeed(double metersPerSecond) =>
        new(given, CarrierHz, Require.Positive(metersPerSecond, "wave_speed_m_s"), polarizations);

    /// <summary>
    /// The same antennas with a label for each one's polarisation. Ports at exactly one place need none.
    /// </summary>
    public AntennaArray WithPolarizations(IReadOnlyList<int> labels) => Require.Given(labels).Count == Count
        ? new(given, CarrierHz, givenSpeed, [.. labels])
        : throw new InvalidInputException(
            "polarization", $"polarization has {labels.Count} labels, but there are {Count} antennas; give one each.");

    /// <summary>The exact spherical-wave response to a source: M entries of modulus 1.</summary>
    /// <param name="source">Where the wave comes from.</param>
    /// <param name="frequencyHz">The wave's frequency; the carrier by default.</param>
    public Complex[] Response(SourceLocation source, double? frequencyHz = null)
    {
        Point3 direction = Layout.DirectionOf(source);
        double wavelength = WaveSpeedMetersPerSecond / (frequencyHz ?? CarrierHz);
        var response = new Complex[Count];
        for (int m = 0; m < Count; m++)
        {
            double extra = ExtraDistance(Layout.Positions[m], direction, 1 / source.RangeMeters);
            response[Layout.Order[m]] = Phasor.OfTurns(-extra / wavelength);
        }

        return response;
    }

    /// <summary>Where a source lies, in the axes in which the positions were given.</summary>
    internal Point3 PlaceOf(SourceLocation source) => Centre.Plus(Layout.Towards(source).Times(source.RangeMeters));

    /// <summary>Other antennas that receive the same waves, taken as one panel of one polarisation.</summary>
    internal AntennaArray Like(IEnumerable<Point3> positions) =>
        new([.. positions], CarrierHz, WaveSpeedMetersPerSecond, asOne: true);

    /// <summary>d - r, in a form that keeps its precision out to infinity.</summary>
    internal static double ExtraDistance(Point3 position, Point3 direction, double inverseRange)
    {
        double excess = (position.Dot(position) * inverseRange) - (2 * position.Dot(direction));
        return excess / (Math.Sqrt(Math.Max(0, 1 + (inverseRange * excess))) + 1);
    }
}
