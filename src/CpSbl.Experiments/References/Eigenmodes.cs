using MathNet.Numerics.LinearAlgebra;

namespace CpSbl.Experiments;

/// <summary>A Hermitian matrix as Vectors diag(Values) Vectors^H.</summary>
internal sealed record Eigenmodes(double[] Values, ComplexMatrix Vectors)
{
    public static Eigenmodes Of(ComplexMatrix hermitian)
    {
        int size = hermitian.Rows;
        var eigen = Matrix<Complex>.Build.Dense(size, size, (i, j) => hermitian[i, j]).Evd(Symmetricity.Hermitian);
        return new(
            [.. eigen.EigenValues.Select(value => value.Real)],
            ComplexMatrix.Create(size, size, (i, j) => eigen.EigenVectors[i, j]));
    }
}
