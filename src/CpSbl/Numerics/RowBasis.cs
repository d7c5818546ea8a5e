namespace CpSbl.Numerics;

/// <summary>A = Coordinates x Basis, where Basis has orthonormal rows and as many of them as A has rank.</summary>
internal sealed class RowBasis
{
    // Below this share of its length, what a row adds to the others is rounding, even in single-precision data.
    private const double Independence = 1e-6;

    /// <summary>Gram-Schmidt over the rows, each orthogonalised twice.</summary>
    public RowBasis(ComplexMatrix matrix)
    {
        using var scratch = new Scratch<double>();
        SplitMatrix<double> rows = scratch.Copy(matrix.Transpose());
        int rank = 0;
        for (int i = 0; i < matrix.Rows; i++)
        {
            double length = Math.Sqrt(Vectors.SquaredNorm(rows[i]));
            for (int pass = 0; pass < 2 * rank; pass++)
            {
                Vectors.AddScaled(-Vectors.Dot(rows[pass % rank], rows[i]), rows[pass % rank], rows[i]);
            }

            double rest = Math.Sqrt(Vectors.SquaredNorm(rows[i]));
            if (rest > Independence * length)
            {
                Vectors.Scale(1 / rest, rows[i], rows[rank++]);
            }
        }

        Basis = rows.ColumnRange(0, rank).ToMatrix().Transpose();
        Coordinates = matrix * Basis.Adjoint();
    }

    /// <summary>Rank x columns of A.</summary>
    public ComplexMatrix Basis { get; }

    /// <summary>Rows of A x rank.</summary>
    public ComplexMatrix Coordinates { get; }

    public int Rank => Basis.Rows;

    /// <summary>The Moore-Penrose inverse of A.</summary>
    public ComplexMatrix PseudoInverse()
    {
        if (Rank == Coordinates.Rows)
        {
            return Basis.Adjoint() * InvertLower(Coordinates);
        }

        // The columns of Coordinates are independent, so a second pass leaves a square, lower-triangular factor.
        var columns = new RowBasis(Coordinates.Adjoint());
        return columns.Rank == Rank
            ? Basis.Adjoint() * InvertLower(columns.Coordinates).Adjoint() * columns.Basis
            : Basis.Adjoint() * columns.PseudoInverse().Adjoint();
    }

    private static ComplexMatrix InvertLower(ComplexMatrix lower)
    {
        using var scratch = new Scratch<double>();
        SplitMatrix<double> inverse = scratch.Matrix(lower.Rows, lower.Rows);
        Cholesky<double>.OfFactor(scratch.Copy(lower)).InverseRoot(inverse);
        return inverse.ToMatrix().Adjoint();
    }
}
