using CpSbl.Numerics;

namespace CpSbl.Dictionaries;

/// <summary>A dictionary with no structure to use.</summary>
internal sealed class DenseAtoms<T>(SplitMatrix<T> atoms) : Atoms<T>(atoms.Rows, atoms.Columns)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int BlockAtoms = 192;

    public override void Synthesize(SplitMatrix<T> coefficients, SplitMatrix<T> signals) =>
        Gemm<T>.Multiply(atoms, Form.Plain, coefficients, Form.Plain, signals);

    public override void Analyze(SplitMatrix<T> signals, SplitMatrix<T> coefficients) =>
        Gemm<T>.Multiply(atoms, Form.Adjoint, signals, Form.Plain, coefficients);

    public override void Atom(int index, SplitSpan<T> destination) => atoms[index].CopyTo(destination);

    public override void Covariance(Span<T> variances, SplitMatrix<T> destination)
    {
        destination.Clear();
        for (int first = 0; first < Count; first += BlockAtoms)
        {
            using var scratch = new Scratch<T>();
            SplitMatrix<T> block = BlockAt(first), weighted = scratch.Matrix(Rows, block.Columns);
            for (int j = 0; j < block.Columns; j++)
            {
                Vectors.Scale(double.CreateTruncating(variances[first + j]), block[j], weighted[j]);
            }

            Gemm<T>.Add(1, weighted, Form.Plain, block, Form.Adjoint, destination, lowerOnly: true);
        }
    }

    public override void QuadraticForms(SplitMatrix<T> hermitian, Span<T> destination)
    {
        hermitian.MirrorLower();
        for (int first = 0; first < Count; first += BlockAtoms)
        {
            using var scratch = new Scratch<T>();
            SplitMatrix<T> block = BlockAt(first), images = scratch.Matrix(Rows, block.Columns);
            Gemm<T>.Multiply(hermitian, Form.Plain, block, Form.Plain, images);
            for (int j = 0; j < block.Columns; j++)
            {
                destination[first + j] = T.CreateTruncating(Vectors.Dot(block[j], images[j]).Real);
            }
        }
    }

    private SplitMatrix<T> BlockAt(int first) => atoms.ColumnRange(first, Math.Min(BlockAtoms, Count - first));
}
