namespace CpSbl.Dictionaries;

/// <summary>What the polar grids of all arrays share: how finely they sample angle and range.</summary>
internal abstract class PolarGrid : AtomGrid
{
    private const int Oversampling = 2;

    // Cui and Dai's beta: neighbouring rings are then about half correlated.
    private const double RingCoherence = 1.2;

    public static PolarGrid For(AntennaArray array, double minRangeMeters, bool wideband)
    {
        if (!array.IsCompact)
        {
            return new PartedGrid(array, minRangeMeters, wideband);
        }

        if (minRangeMeters < array.ApertureMeters / 10)
        {
            throw new InvalidInputException(
                "min_range_m",
                $"min_range_m is {minRangeMeters:G4}, far inside an array {array.ApertureMeters:G4} long. "
                + "Give a larger range or none; without carrier_hz, lengths are in wavelengths.");
        }

        return array.Layout.Lattice switch
        {
            { Rows: 1 } line => new LineGrid(array, line, minRangeMeters, wideband),
            { } lattice => new PlaneGrid(array, lattice, minRangeMeters, wideband),
            null => new ScatteredGrid(array, minRangeMeters),
        };
    }

    /// <summary>Z: ring s lies at the range Z / s at broadside, for an array of this length.</summary>
    public static double FirstRingMeters(double lengthMeters, double wavelengthMeters) =>
        lengthMeters * lengthMeters / (2 * RingCoherence * RingCoherence * wavelengthMeters);

    /// <summary>Evenly spaced direction cosines along one axis of a lattice, and their step.</summary>
    protected static (double[] Sines, double Step) Sines(int elements, double spacing, double wavelength, bool wideband)
    {
        if (elements == 1)
        {
            return ([0], 0);
        }

        // The steps are those of a zero-padded FFT. Beyond one period of it the atoms repeat, but only at the carrier.
        int period = Oversampling * elements;
        double step = wavelength / (spacing * period);
        int visible = 2 * Require.Count((long)Math.Ceiling((1 / step) - 1e-6), Limits.Atoms, "atoms");
        int count = wideband ? visible : Math.Min(visible, period);
        return ([.. Enumerable.Range(0, count).Select(i => (i - ((count - 1) / 2.0)) * step)], step);
    }

    protected static int RingCount(double firstRingMeters, double minRangeMeters, long atomsPerRing)
    {
        double rings = Math.Floor(firstRingMeters / minRangeMeters) + 1;
        return rings * atomsPerRing <= Limits.Atoms
            ? (int)rings
            : throw new InvalidInputException(
                "min_range_m",
                $"The dictionary would have {rings * atomsPerRing:G3} atoms, and the limit is {Limits.Atoms}. "
                + "Raise min_range_m, and check that lengths are in metres.");
    }
}
