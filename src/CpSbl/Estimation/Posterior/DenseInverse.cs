namespace CpSbl;

/// <summary>The exact (I + C)^-1 = U U^H, for small arrays and for dictionaries that have no beamspace.</summary>
internal sealed class DenseInverse<T>(int rows) : IPriorInverse<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly SplitMatrix<T> root = new(rows, rows);

    public double MeanDiagonal { get; private set; }

    public void Update(Atoms<T> atoms, Span<T> variances)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> covariance = scratch.Matrix(rows, rows);
        covariance.Clear();
        atoms.Covariance(variances, covariance);
        covariance.AddToDiagonal(1);
        Cholesky<T>.Factor(covariance, pivotFloor: 1).InverseRoot(root);
        MeanDiagonal = Vectors.SquaredNorm(root.Flat) / rows;
    }

    public void Apply(SplitMatrix<T> x)
    {
        using var scratch = new Scratch<T>();
        SplitSpan<T> half = scratch.Vector(rows);
        Gemv<T>.Multiply(root, Form.Adjoint, x[0], half);
        Gemv<T>.Multiply(root, Form.Plain, half, x[0]);
    }
}
