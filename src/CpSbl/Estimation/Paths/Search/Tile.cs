namespace CpSbl;

/// <summary>A compact part of an array, with a polar grid of its own.</summary>
/// <param name="Antennas">Its antennas, as numbered in the whole array's sorted order, in the order of the grid's
/// rows.</param>
/// <param name="Centre">In wavelengths, in the whole array's axes.</param>
/// <param name="Radius">The distance of its farthest antenna from the centre, in wavelengths.</param>
/// <param name="Grid">Atoms that are located from the centre.</param>
internal sealed record Tile(int[] Antennas, Point3 Centre, double Radius, AtomGrid Grid);
