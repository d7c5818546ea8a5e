using CpSbl.Numerics;
using CpSbl.Propagation;

namespace CpSbl.Dictionaries;

/// <summary>The polar grid of a planar lattice: the visible direction cosines (y, z), at the ranges Z / s.</summary>
internal sealed class PlaneGrid : PolarGrid
{
    private readonly Lattice lattice;
    private readonly double speed;
    private readonly double[] sinesY;
    private readonly double[] sinesZ;
    private readonly double[] inverseRanges;
    private readonly (int Y, int Z)[] directions;

    public PlaneGrid(AntennaArray array, Lattice lattice, double minRangeMeters, bool wideband)
    {
        (this.lattice, speed) = (lattice, array.WaveSpeedMetersPerSecond);
        double wavelength = array.WavelengthMeters;
        (sinesY, double stepY) = Sines(lattice.Columns, lattice.ColumnSpacing, wavelength, wideband);
        (sinesZ, double stepZ) = Sines(lattice.Rows, lattice.RowSpacing, wavelength, wideband);
        double firstRing = FirstRingMeters(
            Math.Max(lattice.Columns * lattice.ColumnSpacing, lattice.Rows * lattice.RowSpacing), wavelength);
        int rings = RingCount(firstRing, minRangeMeters, (long)sinesY.Length * sinesZ.Length);
        inverseRanges = [.. Enumerable.Range(0, rings).Select(s => s / firstRing)];

        // A cell is kept if any part of it lies in the visible disc.
        directions = [..
            from z in Enumerable.Range(0, sinesZ.Length)
            from y in Enumerable.Range(0, sinesY.Length)
            where double.Hypot(Math.Abs(sinesY[y]) - (stepY / 2), Math.Abs(sinesZ[z]) - (stepZ / 2)) <= 1
            select (y, z)];
        Locations = [..
            from inverseRange in inverseRanges
            from direction in directions
            select array.Layout.Locate(sinesY[direction.Y], sinesZ[direction.Z], 1 / inverseRange)];
    }

    public override int Count => Locations.Count;

    public override IReadOnlyList<SourceLocation> Locations { get; }

    protected override Atoms<T> Build<T>(double frequencyHz)
    {
        SplitMatrix<T> AlongY(double ring) => Axis(lattice.Columns, lattice.ColumnSpacing, sinesY, ring);
        SplitMatrix<T> AlongZ(double ring) => Axis(lattice.Rows, lattice.RowSpacing, sinesZ, ring);
        return new PlaneAtoms<T>([.. inverseRanges.Select(AlongY)], [.. inverseRanges.Select(AlongZ)], directions);

        // One axis's Fresnel response. The term that couples the two axes is left out, which makes atoms separable.
        SplitMatrix<T> Axis(int elements, double spacing, double[] sines, double inverseRange) =>
            SplitMatrix<T>.Of(elements, sines.Length, (m, i) =>
            {
                double x = (m - ((elements - 1) / 2.0)) * spacing, t = sines[i];
                double advance = (x * t) - (x * x * Math.Max(0, 1 - (t * t)) * inverseRange / 2);
                return Phasor.OfTurns(advance * frequencyHz / speed) / Math.Sqrt(elements);
            });
    }
}
