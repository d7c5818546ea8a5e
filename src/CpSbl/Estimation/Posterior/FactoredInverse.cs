using CpSbl.Numerics;

namespace CpSbl.Estimation.Posterior;

/// <summary>The inverse of a positive definite matrix, kept as a triangular U U^H, which rounds far less.</summary>
internal sealed class FactoredInverse<T>(int capacity, Scratch<T> owner)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int BlockColumns = 32;

    private readonly ArraySegment<T> memory =
        owner.Memory(SplitMatrix<T>.Footprint(capacity + Aligned.Elements, capacity));
    private SplitMatrix<T> root;

    /// <summary>Inverts a matrix from its lower triangle, overwriting it, and writes the inverse's diagonal.</summary>
    public void Invert(SplitMatrix<T> matrix, double leastEigenvalue, Span<T> diagonal)
    {
        root = new(memory, matrix.Rows, matrix.Rows);
        Cholesky<T>.Factor(matrix, leastEigenvalue).InverseRoot(root);
        diagonal.Clear();
        for (int j = 0; j < root.Columns; j++)
        {
            Vectors.AddRealProduct(1, root[j], root[j], diagonal[..Math.Min(root.Rows, Aligned.RoundUp(j + 1))]);
        }
    }

    /// <summary>x = A^-1 x. Safe to call from several threads.</summary>
    public void Apply(SplitSpan<T> x)
    {
        using var scratch = new Scratch<T>();
        SplitSpan<T> source = scratch.Vector(x.Length), half = scratch.Vector(BlockColumns);
        x.CopyTo(source);
        x.Clear();
        for (int first = 0; first < root.Columns; first += BlockColumns)
        {
            int columns = Math.Min(BlockColumns, root.Columns - first), rows = first + columns;
            SplitMatrix<T> block = root.Block(0, first, rows, columns);
            Gemv<T>.Multiply(block, Form.Adjoint, source.Slice(0, rows), half.Slice(0, columns));
            Gemv<T>.Add(1, block, Form.Plain, half.Slice(0, columns), x.Slice(0, rows));
        }
    }
}
