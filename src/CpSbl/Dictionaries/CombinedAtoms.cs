using CpSbl.Numerics;

namespace CpSbl.Dictionaries;

/// <summary>W F: a dictionary seen through a combiner W, outputs x antennas.</summary>
internal sealed class CombinedAtoms<T>(SplitMatrix<T> combiner, Atoms<T> atoms) : Atoms<T>(combiner.Rows, atoms.Count)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int BlockOutputs = 64;

    public override void Synthesize(SplitMatrix<T> coefficients, SplitMatrix<T> signals)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> atAntennas = scratch.Matrix(atoms.Rows, signals.Columns);
        atoms.Synthesize(coefficients, atAntennas);
        Gemm<T>.Multiply(combiner, Form.Plain, atAntennas, Form.Plain, signals);
    }

    public override void Analyze(SplitMatrix<T> signals, SplitMatrix<T> coefficients)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> atAntennas = scratch.Matrix(atoms.Rows, signals.Columns);
        Gemm<T>.Multiply(combiner, Form.Adjoint, signals, Form.Plain, atAntennas);
        atoms.Analyze(atAntennas, coefficients);
    }

    public override void Atom(int index, SplitSpan<T> destination)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> atom = scratch.Matrix(atoms.Rows, 1), combined = scratch.Matrix(Rows, 1);
        atoms.Atom(index, atom[0]);
        Gemm<T>.Multiply(combiner, Form.Plain, atom, Form.Plain, combined);
        combined[0].CopyTo(destination);
    }

    // W (F Gamma F^H W^H), which needs no matrix of antennas x antennas.
    public override void Covariance(Span<T> variances, SplitMatrix<T> destination)
    {
        destination.Clear();
        for (int first = 0; first < Rows; first += BlockOutputs)
        {
            using var scratch = new Scratch<T>();
            SplitMatrix<T> coefficients = AnalyzeOutputs(first, scratch);
            SplitMatrix<T> atAntennas = scratch.Matrix(atoms.Rows, coefficients.Columns);
            for (int j = 0; j < coefficients.Columns; j++)
            {
                Vectors.Weigh(coefficients[j], variances[..Count], coefficients[j]);
            }

            atoms.Synthesize(coefficients, atAntennas);
            SplitMatrix<T> below = destination.Block(first, first, Rows - first, coefficients.Columns);
            Gemm<T>.Add(1, combiner.Block(first, 0, below.Rows, atoms.Rows), Form.Plain, atAntennas, Form.Plain, below);
        }
    }

    // With A = F^H W^H, the sums along the rows of conj(A) times A K.
    public override void QuadraticForms(SplitMatrix<T> hermitian, Span<T> destination)
    {
        hermitian.MirrorLower();
        destination.Clear();
        for (int first = 0; first < Rows; first += BlockOutputs)
        {
            using var scratch = new Scratch<T>();
            SplitMatrix<T> coefficients = AnalyzeOutputs(first, scratch);
            SplitMatrix<T> images = scratch.Matrix(Count, coefficients.Columns);
            Analyze(hermitian.ColumnRange(first, coefficients.Columns), images);
            for (int j = 0; j < coefficients.Columns; j++)
            {
                Vectors.AddRealProduct(1, coefficients[j], images[j], destination[..Count]);
            }
        }
    }

    // A block of the columns of F^H W^H.
    private SplitMatrix<T> AnalyzeOutputs(int first, Scratch<T> owner)
    {
        int count = Math.Min(BlockOutputs, Rows - first);
        SplitMatrix<T> rows = owner.Matrix(atoms.Rows, count), coefficients = owner.Matrix(Count, count);
        combiner.Block(first, 0, count, atoms.Rows).AdjointTo(rows);
        atoms.Analyze(rows, coefficients);
        return coefficients;
    }
}
