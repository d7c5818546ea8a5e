using System.Collections.Concurrent;
using System.Numerics.Tensors;

namespace CpSbl;

/// <summary>
/// The few real patterns B over some points that a spread excites: B B^T is the correlation between the points, and
/// B^T diag(weights) B is diagonal.
/// </summary>
/// <param name="Basis">B, points x modes.</param>
/// <param name="Energies">That diagonal, largest first.</param>
/// <param name="Pivots">The points from which the modes can be carried to any other.</param>
/// <param name="FromPivots">Times the correlations of a point with the pivots, it gives that point's row of B.</param>
internal sealed record SpreadModes(
    SplitMatrix<double> Basis, double[] Energies, int[] Pivots, ComplexMatrix FromPivots);

/// <summary>The modes of each spread over one set of points, found when first needed. Safe for many threads.</summary>
/// <param name="first">The points along the first axis, in units of its span.</param>
/// <param name="second">Likewise along the second.</param>
/// <param name="weights">How well each point is measured.</param>
internal sealed class ModeLadder(double[] first, double[] second, double[] weights)
{
    // A spread with more modes is cheaper as several narrower ones, since the work grows with their cube.
    private const int MostModes = 96;

    // The share of a point's variance that the modes may leave out: the noise floor.
    private const double Tolerance = 1e-10;

    private readonly ConcurrentDictionary<Spread, SpreadModes?> known = new();

    public double[] Weights => weights;

    /// <summary>Null for a spread that is too wide.</summary>
    public SpreadModes? this[Spread spread] =>
        known.GetOrAdd(spread, static (key, ladder) => ladder.Decompose(key), this);

    // A Cholesky factorisation that takes the least explained point next, and stops when none is left.
    private SpreadModes? Decompose(Spread spread)
    {
        using var scratch = new Scratch<double>();
        (double along, double across, int points) = (spread.Width(0), spread.Width(1), first.Length);
        SplitMatrix<double> factor = scratch.Matrix(points, Math.Min(points, MostModes));
        Span<double> left = scratch.Reals(points), apart = scratch.Reals(points);
        List<int> pivots = [];
        left.Fill(1);
        for (int pivot = points / 2; left[pivot] > Tolerance; pivot = TensorPrimitives.IndexOfMax<double>(left))
        {
            if (pivots.Count == factor.Columns)
            {
                return null;
            }

            SplitSpan<double> column = factor[pivots.Count];
            Spread.Correlations(along, first, first[pivot], column.Re);
            Spread.Correlations(across, second, second[pivot], apart);
            TensorPrimitives.Multiply(column.Re, apart, column.Re);
            for (int j = 0; j < pivots.Count; j++)
            {
                TensorPrimitives.MultiplyAdd(factor[j].Re, -factor[j].Re[pivot], column.Re, column.Re);
            }

            TensorPrimitives.Divide(column.Re, Math.Sqrt(left[pivot]), column.Re);
            column.Im.Clear();
            Vectors.AddRealProduct(-1, column, column, left);
            pivots.Add(pivot);
        }

        return Orthogonalised(factor.ColumnRange(0, pivots.Count), [.. pivots]);
    }

    private SpreadModes Orthogonalised(SplitMatrix<double> factor, int[] pivots)
    {
        using var scratch = new Scratch<double>();
        SplitMatrix<double> weighted = scratch.Matrix(factor.Rows, factor.Columns);
        Span<double> roots = scratch.Reals(factor.Rows);
        TensorPrimitives.Sqrt(weights, roots);
        for (int j = 0; j < factor.Columns; j++)
        {
            Vectors.Weigh(factor[j], roots, weighted[j]);
        }

        var eigen = Eigen.OfGram(weighted);
        var basis = new SplitMatrix<double>(factor.Rows, factor.Columns);
        Gemm<double>.Multiply(factor, Form.Plain, scratch.Copy(eigen.Vectors), Form.Plain, basis);
        SplitMatrix<double> inverse = scratch.Matrix(pivots.Length, pivots.Length);
        var atPivots = ComplexMatrix.Create(pivots.Length, pivots.Length, (i, j) => factor[pivots[i], j]);
        Cholesky<double>.OfFactor(scratch.Copy(atPivots)).InverseRoot(inverse);
        return new(basis, eigen.Values, pivots, inverse.ToMatrix() * eigen.Vectors);
    }
}
