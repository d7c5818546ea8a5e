using CpSbl.Numerics;
using CpSbl.Propagation;

namespace CpSbl.Dictionaries;

/// <summary>The polar grid of antennas that form no lattice: exact responses, stored densely.</summary>
internal sealed class ScatteredGrid : PolarGrid
{
    private readonly AntennaArray array;
    private readonly SourceLocation[] locations;

    public ScatteredGrid(AntennaArray array, double minRangeMeters)
    {
        this.array = array;
        ArrayLayout layout = array.Layout;
        double wavelength = array.WavelengthMeters, halfWave = wavelength / 2;
        Point3 extent = layout.Extent;

        // As fine as for a half-wavelength lattice of the same extent.
        double[] SinesAcross(double length) =>
            Sines((int)Math.Min(Limits.Atoms, Math.Round(length / halfWave) + 1), halfWave, wavelength, false).Sines;
        bool solid = layout.Dimensions == 3;
        double[] sinesY = SinesAcross(solid ? extent.Length : extent.Y);
        double[] sinesZ = SinesAcross(solid ? extent.Length : extent.Z);
        double firstRing = FirstRingMeters(extent.Longest + halfWave, wavelength);
        int rings = RingCount(firstRing, minRangeMeters, (solid ? 2L : 1L) * sinesY.Length * sinesZ.Length);
        Point3[] directions = [.. solid ? Sphere(sinesY.Length) : Hemisphere(sinesY, sinesZ)];

        // A line's rings follow the curvature that it sees, which fades towards its ends.
        double RangeOf(int s, Point3 direction) => s == 0
            ? double.PositiveInfinity
            : firstRing * (layout.Dimensions == 1 ? direction.X * direction.X : 1) / s;
        IEnumerable<Point3> KeptOn(int s) => directions.Where(direction => RangeOf(s, direction) >= minRangeMeters);

        int count = Enumerable.Range(0, rings).Sum(s => KeptOn(s).Count());
        RequireRoom(count, subcarriers: 1);
        locations = [..
            from s in Enumerable.Range(0, rings)
            from direction in KeptOn(s)
            select layout.Locate(direction, RangeOf(s, direction))];
    }

    public override int Count => locations.Length;

    public override IReadOnlyList<SourceLocation> Locations => locations;

    public override void RequireRoom(int subcarriers) => RequireRoom(Count, subcarriers);

    protected override Atoms<T> Build<T>(double frequencyHz)
    {
        var atoms = new SplitMatrix<T>(array.Count, Count);
        for (int j = 0; j < Count; j++)
        {
            Complex[] response = array.Response(locations[j], frequencyHz);
            for (int m = 0; m < array.Count; m++)
            {
                atoms[m, j] = response[array.Layout.Order[m]] / Math.Sqrt(array.Count);
            }
        }

        return new DenseAtoms<T>(atoms);
    }

    private static IEnumerable<Point3> Hemisphere(double[] sinesY, double[] sinesZ) =>
        from z in sinesZ
        from y in sinesY
        where double.Hypot(y, z) <= 1
        select Point3.Facing(y, z);

    // A Fibonacci spiral, whose points are about 2 / across apart.
    private static IEnumerable<Point3> Sphere(int across)
    {
        int count = (int)Math.Ceiling(Math.PI * across * across);
        return Enumerable.Range(0, count).Select(i =>
            Point3.FromAngles(Math.PI * (3 - Math.Sqrt(5)) * i, Math.Asin((((2 * i) + 1.0) / count) - 1)));
    }

    private void RequireRoom(double atoms, int subcarriers) => Limits.RequireMemory(
        24.0 * array.Count * atoms * (subcarriers + 1),
        $"A dictionary of {atoms} atoms on {subcarriers} subcarrier(s), for antennas that form no grid,",
        "Raise min_range_m, check that positions_m is in metres, or use the gridless method.");
}
