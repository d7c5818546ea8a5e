using CpSbl.Dictionaries;
using CpSbl.Numerics;
using CpSbl.Propagation;

namespace CpSbl.Estimation.Paths;

/// <summary>A compact part of an array, with a polar grid of its own.</summary>
/// <param name="Antennas">Its antennas, as numbered in the whole array's sorted order, in the order of the grid's
/// rows.</param>
/// <param name="Centre">In wavelengths, in the whole array's axes.</param>
/// <param name="Radius">The distance of its farthest antenna from the centre, in wavelengths.</param>
/// <param name="Grid">Atoms that are located from the centre.</param>
internal sealed record Tile(int[] Antennas, Point3 Centre, double Radius, AtomGrid Grid)
{
    /// <summary>Its shape, among the whole array's axes.</summary>
    public required ArrayLayout Layout { get; init; }

    /// <summary>The part of the array that it was cut from.</summary>
    public required ArrayPart Part { get; init; }

    /// <summary>Correlates the tile's part of a signal on the whole array with its atoms.</summary>
    public void Analyze(double frequencyHz, SplitSpan<float> signal, SplitMatrix<float> correlations)
    {
        using var scratch = new Scratch<float>();
        SplitMatrix<float> gathered = scratch.Matrix(Antennas.Length, 1);
        SplitSpan<float> own = gathered[0];
        int[] antennas = Antennas;
        for (int i = 0; i < antennas.Length; i++)
        {
            (own.Re[i], own.Im[i]) = (signal.Re[antennas[i]], signal.Im[antennas[i]]);
        }

        Grid.At<float>(frequencyHz).Analyze(gathered, correlations);
    }
}
