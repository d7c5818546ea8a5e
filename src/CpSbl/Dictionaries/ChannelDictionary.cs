using CpSbl.Dictionaries;
using CpSbl.Numerics;

namespace CpSbl;

/// <summary>The atoms F (M antennas x Q) in which channels are sparse: h = F u.</summary>
public abstract class ChannelDictionary
{
    private protected ChannelDictionary(int antennas, AntennaArray? array) => (Antennas, Array) = (antennas, array);

    /// <summary>The length of an atom, M.</summary>
    public int Antennas { get; }

    /// <summary>The array that the atoms describe, or null for a dictionary given as a matrix.</summary>
    public AntennaArray? Array { get; }

    /// <summary>Any dictionary, M x Q. Its atoms may have any norm, zero included. It is copied.</summary>
    public static ChannelDictionary FromMatrix(ComplexMatrix atoms)
    {
        Require.Count(Require.Finite(Require.Given(atoms), "F").Columns, Limits.Atoms, "atoms");
        var copy = new ComplexMatrix(atoms.Rows, atoms.Columns);
        atoms.AsSpan().CopyTo(copy.AsSpan());
        return new GivenDictionary(copy);
    }

    /// <summary>F at the carrier, as a dense matrix. Estimators never need this.</summary>
    public ComplexMatrix ToMatrix()
    {
        AtomGrid grid = Grid(wideband: false, () => throw new InvalidOperationException(
            "This dictionary chooses its range from each observation; give minRangeMeters to fix its atoms."));
        var sorted = new SplitMatrix<double>(Antennas, grid.Count);
        grid.At<double>(Array?.CarrierHz ?? 0).WriteMatrix(sorted);
        ComplexMatrix matrix = sorted.ToMatrix();
        return Array?.Layout.Unsort(matrix) ?? matrix;
    }

    /// <summary>The atoms; <paramref name="nearestSource"/> is asked only if the range is left to the data.</summary>
    internal abstract AtomGrid Grid(bool wideband, Func<double> nearestSource);

    private sealed class GivenDictionary(ComplexMatrix atoms) : ChannelDictionary(atoms.Rows, null)
    {
        private readonly GivenGrid grid = new(atoms);

        internal override AtomGrid Grid(bool wideband, Func<double> nearestSource) => grid;
    }
}
