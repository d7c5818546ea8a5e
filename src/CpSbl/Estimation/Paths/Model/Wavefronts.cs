using System.Runtime.CompilerServices;
using CpSbl.Numerics;
using CpSbl.Propagation;

namespace CpSbl.Estimation.Paths;

/// <summary>
/// The geometry of spherical waves at an array, in wavelengths. A wave's parameters are one or two direction cosines,
/// then its inverse range; the response is smooth in them out to endfire and to infinity.
/// </summary>
internal sealed class Wavefronts
{
    // Sources outside the array stay this many of its radii from the centre.
    private const double NearestRadii = 1.25;

    // Those inside stay this many wavelengths from it, since they need a direction.
    private const double NearestInside = 0.02;
    private const int MostAliasesPerSide = 3;

    private static readonly ConditionalWeakTable<AntennaArray, Wavefronts> Known = [];

    private readonly AntennaArray array;
    private readonly ArrayLayout layout;
    private readonly double wavelength;
    private readonly double[] x;
    private readonly double[] y;
    private readonly double[] z;
    private readonly double[] squares;

    private Wavefronts(AntennaArray array, bool inside = false, int[]? slots = null)
    {
        (this.array, layout, wavelength) = (array, array.Layout, array.WavelengthMeters);
        Positions = [.. (slots?.Select(m => layout.Positions[m]) ?? layout.Positions)
            .Select(p => p.Times(1 / wavelength))];
        Stride = Aligned.RoundUp(Positions.Length);
        double[] Padded(Func<Point3, double> axis) =>
            [.. Positions.Select(axis), .. new double[Stride - Positions.Length]];
        (x, y, z, squares) = (Padded(p => p.X), Padded(p => p.Y), Padded(p => p.Z), Padded(p => p.Dot(p)));
        Radius = layout.Positions.Max(p => p.Length) / wavelength;
        MostInverseRange = inside ? 1 / NearestInside : MostOutside;
        Angles = layout.Dimensions == 1 ? 1 : 2;
    }

    public Point3[] Positions { get; }

    /// <summary>The length of one row of a trace.</summary>
    public int Stride { get; }

    /// <summary>The number of direction cosines, and so the index of the inverse range.</summary>
    public int Angles { get; }

    public int Parameters => Angles + 1;

    /// <summary>The distance of the farthest antenna from the centre.</summary>
    public double Radius { get; }

    public double MostInverseRange { get; }

    /// <summary>The inverse range of the nearest source that is outside the array.</summary>
    public double MostOutside => 1 / Math.Max(1, NearestRadii * Radius);

    /// <summary>The same for sources anywhere, also beside or among the antennas.</summary>
    public Wavefronts Inside => field ??= new(array, inside: true);

    public bool IsSolid => layout.Dimensions == 3;

    public static Wavefronts Of(AntennaArray array) => Known.GetValue(array, key => new(key));

    /// <summary>The same waves at some of the antennas.</summary>
    public Wavefronts At(int[] slots) => new(array, MostInverseRange > MostOutside, slots);

    /// <summary>
    /// The unit vector towards a wave's source. What a line or a plane cannot see of it points ahead.
    /// </summary>
    public Point3 Towards(Wave wave) => IsSolid ? wave.Direction : Point3.Facing(wave.Direction.Y, wave.Direction.Z);

    /// <summary>Writes a row of d - r for each antenna, then a row of its derivative for each parameter.</summary>
    public void Trace(Wave wave, Span<double> rows)
    {
        using var scratch = new Scratch<double>();
        Span<double> nearness = scratch.Reals(Stride), distances = rows[..Stride];
        (Point3 first, Point3 second) = Axes(wave);
        nearness.Fill(1);
        Project(wave.Direction, nearness, distances);
        Bend(wave.InverseRange, distances, nearness, rows.Slice(Parameters * Stride, Stride));
        for (int angle = 0; angle < Angles; angle++)
        {
            Project(angle == 0 ? first : second, nearness, rows.Slice((1 + angle) * Stride, Stride));
        }
    }

    /// <summary>The wave after a step in its parameters, kept among the sources that can exist.</summary>
    public Wave Move(Wave wave, ReadOnlySpan<double> step)
    {
        (Point3 first, Point3 second) = Axes(wave);
        Point3 turn = first.Times(step[0]).Plus(second.Times(Angles > 1 ? step[1] : 0));
        if (wave.InverseRange <= MostOutside)
        {
            return Confine(
                wave with { Direction = wave.Direction.Plus(turn), InverseRange = wave.InverseRange + step[Angles] });
        }

        // Among the antennas the same step is taken in the source's place and its squared height above a line or a
        // plane, in which distances stay smooth even at the centre.
        double range = 1 / wave.InverseRange, outwards = -range * range * step[Angles];
        Point3 place = wave.Direction.Times(range), shift = turn.Times(range).Plus(wave.Direction.Times(outwards));
        double height = (range * (range + (2 * outwards))) - place.Dot(place) - (2 * place.Dot(shift));
        place = place.Plus(shift);
        range = Math.Sqrt(place.Dot(place) + (IsSolid ? 0 : Math.Max(0, height))) + 1e-12;
        return Confine(wave with { Direction = place.Times(1 / range), InverseRange = 1 / range });
    }

    /// <summary>The wave after a step in one parameter.</summary>
    public Wave Move(Wave wave, int parameter, double step) =>
        Move(wave, [parameter == 0 ? step : 0, parameter == 1 ? step : 0, parameter == 2 ? step : 0]);

    /// <summary>
    /// True if the wave's range lies at a bound, and a slope in the inverse range pushes it outwards.
    /// </summary>
    public bool HoldsRange(Wave wave, double slope) =>
        wave.IsPlane || wave.InverseRange == (slope > 0 ? MostInverseRange : 0);

    /// <summary>
    /// Writes the outward normal of the directions' edge, if the wave lies on it: at endfire, or in the plane.
    /// </summary>
    public bool IsGrazing(Wave wave, Span<double> normal)
    {
        (normal[0], normal[1]) = (wave.Direction.Y, wave.Direction.Z);
        return !IsSolid && wave.Direction.Length > 1 - 1e-12;
    }

    /// <summary>
    /// The wave of a source that is located from <paramref name="origin"/> instead of the array's centre.
    /// </summary>
    public Wave From(SourceLocation source, Point3 origin) =>
        From(Point3.FromAngles(source.AzimuthRadians, source.ElevationRadians), wavelength / source.RangeMeters,
            origin);

    /// <inheritdoc cref="From(SourceLocation, Point3)"/>
    public Wave From(Point3 direction, double inverseRange, Point3 origin)
    {
        Point3 scaled = direction.Plus(origin.Times(inverseRange));
        double length = Math.Max(scaled.Length, 1e-9);
        return Confine(new(scaled.Times(1 / length), inverseRange / length));
    }

    public SourceLocation Locate(Wave wave) => IsSolid
        ? layout.Locate(wave.Direction, wavelength / wave.InverseRange)
        : layout.Locate(wave.Direction.Y, wave.Direction.Z, wavelength / wave.InverseRange);

    /// <summary>
    /// The standard errors of a wave's angles, from the Cholesky factor [along, 0; shared, across] of the covariance of
    /// its direction cosines. Angles are far from linear in those near endfire, so it takes steps of one deviation.
    /// </summary>
    public (double Azimuth, double Elevation) AngleErrors(Wave wave, double along, double shared, double across)
    {
        (double Azimuth, double Elevation) Change(double first, double second)
        {
            SourceLocation back = Locate(Move(wave, [-first, -second, 0]));
            SourceLocation forth = Locate(Move(wave, [first, second, 0]));
            return (Math.IEEERemainder(forth.AzimuthRadians - back.AzimuthRadians, Math.Tau) / 2,
                (forth.ElevationRadians - back.ElevationRadians) / 2);
        }

        (double Azimuth, double Elevation) major = Change(along, shared), minor = Change(0, across);
        double elevation = Angles > 1 ? double.Hypot(major.Elevation, minor.Elevation) : 0;
        return (double.Hypot(major.Azimuth, minor.Azimuth), elevation);
    }

    /// <summary>
    /// The grating lobes of a lattice: other sources that match a wave to second order. At half-wavelength spacing,
    /// that is the opposite endfire.
    /// </summary>
    public List<Wave> Aliases(Wave wave)
    {
        List<Wave> aliases = [];
        if (array.Panels > 1 || array.Parts[0].Array.Layout.Lattice is not { } lattice)
        {
            return aliases;
        }

        double periodY = lattice.Columns > 1 ? wavelength / lattice.ColumnSpacing : 4;
        double periodZ = lattice.Rows > 1 ? wavelength / lattice.RowSpacing : 4;
        int Reach(double period) => (int)Math.Min(MostAliasesPerSide, Math.Round(2 / period));
        double edge = 1 + Math.Min(0.1, periodY / lattice.Columns);
        for (int i = -Reach(periodY); i <= Reach(periodY); i++)
        {
            for (int j = -Reach(periodZ); j <= Reach(periodZ); j++)
            {
                Point3 alias = wave.Direction.Plus(new(0, i * periodY, j * periodZ));
                if ((i, j) != (0, 0) && alias.Length < edge)
                {
                    // A line sees the curvature (1 - t²) / range.
                    double stretch = Angles > 1 ? 1
                        : (1 - wave.Direction.Dot(wave.Direction)) / Math.Max(1e-3, 1 - alias.Dot(alias));
                    aliases.Add(Confine(wave with { Direction = alias, InverseRange = stretch * wave.InverseRange }));
                }
            }
        }

        return aliases;
    }

    // destination = -(position . axis) weights.
    [MethodImpl(Jit.Kernel)]
    private void Project(Point3 axis, Span<double> weights, Span<double> destination)
    {
        Lanes<double> alongX = -axis.X, alongY = -axis.Y, alongZ = -axis.Z;
        ref double px = ref x[0], py = ref y[0], pz = ref z[0], weight = ref weights[0], result = ref destination[0];
        for (nint m = 0, length = Stride; m < length; m += Lanes<double>.Count)
        {
            Lanes<double> sum = (alongX * Lanes<double>.Load(ref px, m)).Plus(alongY, Lanes<double>.Load(ref py, m));
            (sum.Plus(alongZ, Lanes<double>.Load(ref pz, m)) * Lanes<double>.Load(ref weight, m)).Store(ref result, m);
        }
    }

    // Turns a plane wave's d - r into a spherical wave's, as AntennaArray.ExtraDistance does, and writes r / d and the
    // derivative in the inverse range, (‖position‖² - (d - r)²) r / 2d.
    [MethodImpl(Jit.Kernel)]
    private void Bend(double inverseRange, Span<double> distances, Span<double> nearness, Span<double> slopes)
    {
        // Rounding must not make the squared distance from a source on an antenna negative.
        Lanes<double> curvature = inverseRange, one = 1.0, nearlyOne = 1 + 1e-14, half = 0.5;
        ref double squared = ref squares[0], distance = ref distances[0], near = ref nearness[0], slope = ref slopes[0];
        for (nint m = 0, length = Stride; m < length; m += Lanes<double>.Count)
        {
            Lanes<double> square = Lanes<double>.Load(ref squared, m), flat = Lanes<double>.Load(ref distance, m);
            Lanes<double> excess = (flat + flat).Plus(square, curvature),
                ratio = nearlyOne.Plus(curvature, excess).Sqrt();
            Lanes<double> shared = one / ratio.Plus(ratio, ratio);
            Lanes<double> extra = excess * ratio * shared, inverse = shared.Plus(ratio, shared);
            extra.Store(ref distance, m);
            inverse.Store(ref near, m);
            (square.Minus(extra, extra) * inverse * half).Store(ref slope, m);
        }
    }

    private Wave Confine(Wave wave)
    {
        Point3 direction = IsSolid ? wave.Direction : new(0, wave.Direction.Y, Angles > 1 ? wave.Direction.Z : 0);
        return wave with
        {
            Direction = IsSolid || direction.Length > 1 ? direction.Unit : direction,
            InverseRange = wave.IsPlane ? 0 : Math.Clamp(wave.InverseRange, 0, MostInverseRange),
        };
    }

    // The directions in which the angular parameters move: y and z, or two tangents of the sphere.
    private (Point3 First, Point3 Second) Axes(Wave wave)
    {
        if (!IsSolid)
        {
            return (new(0, 1, 0), new(0, 0, 1));
        }

        Point3 first = wave.Direction.Cross(Math.Abs(wave.Direction.Z) < 0.9 ? new(0, 0, 1) : new(1, 0, 0)).Unit;
        return (first, wave.Direction.Cross(first));
    }
}
