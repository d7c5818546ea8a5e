using MathNet.Numerics.LinearAlgebra;

namespace CpSbl;

/// <summary>A = V diag(values) V^H for a positive semidefinite A, with the largest value first.</summary>
internal sealed record Eigen(double[] Values, ComplexMatrix Vectors)
{
    /// <summary>Of the Gram matrix columns^H columns: columns x Vectors then has orthogonal columns.</summary>
    public static Eigen OfGram(SplitMatrix<double> columns)
    {
        using var scratch = new Scratch<double>();
        return Of(scratch.Product(columns, Form.Adjoint, columns).ToMatrix());
    }

    public static Eigen Of(ComplexMatrix matrix)
    {
        int size = matrix.Rows;
        Complex[] entries = matrix.AsSpan().ToArray();
        if (size == 1)
        {
            return new([entries[0].Real], ComplexMatrix.Identity(1));
        }

        if (entries.All(entry => entry.Imaginary == 0))
        {
            var real = new MathNet.Numerics.LinearAlgebra.Double.DenseMatrix(
                size, size, [.. entries.Select(entry => entry.Real)]).Evd(Symmetricity.Hermitian);
            return Descending(real.EigenValues.ToArray(), (i, j) => real.EigenVectors.At(i, j));
        }

        var complex = new MathNet.Numerics.LinearAlgebra.Complex.DenseMatrix(size, size, entries)
            .Evd(Symmetricity.Hermitian);
        return Descending(complex.EigenValues.ToArray(), complex.EigenVectors.At);
    }

    private static Eigen Descending(Complex[] ascending, Func<int, int, Complex> vectors)
    {
        int size = ascending.Length;
        return new(
            [.. Enumerable.Reverse(ascending).Select(value => Math.Max(0, value.Real))],
            ComplexMatrix.Create(size, size, (i, j) => vectors(i, size - 1 - j)));
    }
}
