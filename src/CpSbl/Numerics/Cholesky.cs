namespace CpSbl.Numerics;

/// <summary>A = L L^H for a Hermitian positive definite A, computed in place from A's lower triangle.</summary>
internal readonly struct Cholesky<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // A triangle of SmallColumns stays in cache, and is quickest without blocking.
    private const int SmallColumns = 128;
    private const int PanelColumns = 32;

    private Cholesky(SplitMatrix<T> lower, bool isDefinite) => (Lower, IsDefinite) = (lower, isDefinite);

    /// <summary>L. The entries above its diagonal are arbitrary.</summary>
    public SplitMatrix<T> Lower { get; }

    /// <summary>False when some pivot was not above the floor, and was raised to it.</summary>
    public bool IsDefinite { get; }

    /// <summary>
    /// Overwrites <paramref name="matrix"/> with L. <paramref name="pivotFloor"/> is a known lower bound on the
    /// eigenvalues, such as 1 for I + C, which rounding must not undercut.
    /// </summary>
    public static Cholesky<T> Factor(SplitMatrix<T> matrix, double pivotFloor = 1e-30) =>
        new(matrix, FactorColumns(matrix, pivotFloor));

    /// <summary>Wraps a lower-triangular factor with a positive diagonal that is already known.</summary>
    public static Cholesky<T> OfFactor(SplitMatrix<T> lower) => new(lower, isDefinite: true);

    /// <summary>ln det A.</summary>
    public double LogDeterminant()
    {
        double sum = 0;
        for (int j = 0; j < Lower.Columns; j++)
        {
            sum += 2 * Math.Log(Lower[j, j].Real);
        }

        return sum;
    }

    /// <summary>x = A^-1 x.</summary>
    public void Solve(SplitSpan<T> x)
    {
        SolveLower(x);
        for (int j = x.Length - 1; j >= 0; j--)
        {
            int below = x.Length - j - 1;
            x[j] = (x[j] - Vectors.Dot(Lower[j].Slice(j + 1, below), x.Slice(j + 1, below))) / Lower[j, j].Real;
        }
    }

    /// <summary>x = L^-1 x, which whitens noise of covariance A.</summary>
    public void SolveLower(SplitSpan<T> x)
    {
        for (int j = 0; j < x.Length; j++)
        {
            int below = x.Length - j - 1;
            x[j] /= Lower[j, j].Real;
            Vectors.AddScaled(-x[j], Lower[j].Slice(j + 1, below), x.Slice(j + 1, below));
        }
    }

    /// <summary>x = x L^-H, for any number of rows.</summary>
    public void DivideByAdjoint(SplitMatrix<T> x) => DivideByAdjoint(Lower, x, upperTriangular: false);

    /// <summary>Writes the upper triangular U = L^-H, for which A^-1 = U U^H.</summary>
    public void InverseRoot(SplitMatrix<T> destination)
    {
        destination.Clear();
        destination.AddToDiagonal(1);
        DivideByAdjoint(Lower, destination, upperTriangular: true);
    }

    /// <summary>Writes the lower triangle of A^-1 = U U^H, with U = L^-H. The destination may be L itself.</summary>
    public void InvertLower(SplitMatrix<T> destination)
    {
        int size = Lower.Rows;
        using var scratch = new Scratch<T>();
        SplitMatrix<T> upper = scratch.Matrix(size, size);
        InverseRoot(upper);
        destination.Clear();
        for (int top = 0; top < size; top += StripRows(size))
        {
            int height = Math.Min(StripRows(size), size - top);
            SplitMatrix<T> strip = upper.Block(top, top, height, size - top);
            SplitMatrix<T> soFar = upper.Block(0, top, top + height, size - top);
            Gemm<T>.Add(1, strip, Form.Plain, soFar, Form.Adjoint, destination.Block(top, 0, height, top + height));
        }
    }

    // Halving the columns of the tall panel leaves most of the work to matrix products.
    private static bool FactorColumns(SplitMatrix<T> panel, double pivotFloor)
    {
        (int rows, int columns) = (panel.Rows, panel.Columns);
        if (columns <= (rows == columns ? SmallColumns : PanelColumns))
        {
            return TriangularPanel<T>.Factor(panel, T.CreateTruncating(pivotFloor));
        }

        int left = LeftHalf(columns), right = columns - left;
        bool leftDefinite = FactorColumns(panel.ColumnRange(0, left), pivotFloor);
        SplitMatrix<T> rest = panel.Block(left, left, rows - left, right);
        SplitMatrix<T> done = panel.Block(left, 0, rows - left, left);
        Gemm<T>.Add(-1, done, Form.Plain, done.Block(0, 0, right, left), Form.Adjoint, rest, lowerOnly: true);
        return FactorColumns(rest, pivotFloor) && leftDefinite;
    }

    // When x ends as an upper triangle whose diagonal meets its last row, its zeros need no work.
    private static void DivideByAdjoint(SplitMatrix<T> lower, SplitMatrix<T> x, bool upperTriangular)
    {
        if (x.Columns <= (x.Rows == x.Columns ? SmallColumns : PanelColumns))
        {
            TriangularPanel<T>.DivideByAdjoint(lower, x, fullRows: upperTriangular ? x.Rows - x.Columns : x.Rows);
            return;
        }

        int left = LeftHalf(x.Columns), right = x.Columns - left;
        int rows = upperTriangular ? x.Rows - right : x.Rows, fullRows = upperTriangular ? rows - left : rows;
        DivideByAdjoint(lower.Block(0, 0, left, left), x.Block(0, 0, rows, left), upperTriangular);
        for (int top = 0, height; top < rows; top += height)
        {
            int zeros = Math.Max(0, top - fullRows);
            height = top < fullRows ? fullRows : Math.Min(StripRows(left), rows - top);
            SplitMatrix<T> done = x.Block(top, zeros, height, left - zeros);
            SplitMatrix<T> factors = lower.Block(left, zeros, right, left - zeros);
            Gemm<T>.Add(-1, done, Form.Plain, factors, Form.Adjoint, x.Block(top, left, height, right));
        }

        DivideByAdjoint(lower.Block(left, left, right, right), x.ColumnRange(left, right), upperTriangular);
    }

    private static int LeftHalf(int columns) => ((columns / 2) + 31) & -32;

    // Triangles are multiplied in strips: thin ones skip more zeros, and thick ones read the other factor less often.
    private static int StripRows(int size) => size > 512 ? 96 : 32;
}
