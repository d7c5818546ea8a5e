using CpSbl.Numerics;

namespace CpSbl.Dictionaries;

/// <summary>Atoms that came as a matrix, and so are the same at every frequency.</summary>
internal sealed class GivenGrid(ComplexMatrix atoms) : AtomGrid
{
    private readonly Lazy<(AtomGrid, double[]?)> normalised = new(() => Normalise(atoms));

    public override int Count => atoms.Columns;

    public override Atoms<T> At<T>(double frequencyHz) => base.At<T>(0);

    public override (AtomGrid Grid, double[]? Factors) Normalised() => normalised.Value;

    protected override Atoms<T> Build<T>(double frequencyHz) => new DenseAtoms<T>(SplitMatrix<T>.From(atoms));

    private static (AtomGrid, double[]) Normalise(ComplexMatrix atoms)
    {
        var split = SplitMatrix<double>.From(atoms);
        double Factor(int j) => Vectors.SquaredNorm(split[j]) is > 0 and double energy ? 1 / Math.Sqrt(energy) : 0;
        double[] factors = [.. Enumerable.Range(0, atoms.Columns).Select(Factor)];
        return (new GivenGrid(atoms.ScaleColumns(j => factors[j])), factors);
    }
}
