using MathNet.Numerics.LinearAlgebra;

namespace CpSbl.Numerics;

/// <summary>A = V diag(values) V^H for a positive semidefinite A, with the largest value first.</summary>
internal sealed record Eigen(double[] Values, ComplexMatrix Vectors)
{
    [ThreadStatic]
    private static List<(ComplexMatrix Matrix, Eigen Eigen)>? recent;

    /// <summary>The number of values that are more than rounding.</summary>
    public int Rank => Values.Count(value => value > 1e-10 * Values[0]);

    /// <summary>Of the Gram matrix columns^H columns: columns x Vectors then has orthogonal columns.</summary>
    public static Eigen OfGram(SplitMatrix<double> columns)
    {
        using var scratch = new Scratch<double>();
        return Of(scratch.Product(columns, Form.Adjoint, columns).ToMatrix());
    }

    /// <summary>Of matrix^H matrix without its null space, from the smaller matrix matrix^H.</summary>
    public static Eigen OfWideGram(ComplexMatrix matrix)
    {
        Eigen small = Of(matrix * matrix.Adjoint());
        int[] kept = [.. Enumerable.Range(0, small.Rank)];
        return new(
            small.Values[..kept.Length],
            (matrix.Adjoint() * small.Vectors.ColumnsAt(kept)).ScaleColumns(j => 1 / Math.Sqrt(small.Values[j])));
    }

    /// <summary>For a matrix that the items of a batch may share. Each thread keeps its last few.</summary>
    public static Eigen OfShared(ComplexMatrix matrix)
    {
        recent ??= [];
        (ComplexMatrix, Eigen? Eigen) known = recent.Find(each => each.Matrix.AsSpan().SequenceEqual(matrix.AsSpan()));
        Eigen eigen = known.Eigen ?? Of(matrix);
        recent = [(matrix, eigen), .. recent.Where(each => !ReferenceEquals(each.Eigen, eigen)).Take(2)];
        return eigen;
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
