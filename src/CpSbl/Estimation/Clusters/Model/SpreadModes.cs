using System.Collections.Concurrent;
using System.Numerics.Tensors;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Clusters;

/// <summary>
/// The few real patterns B over some points that a spread excites: B B^T is the correlation between the points, and
/// B^T diag(weights) B is diagonal.
/// </summary>
/// <param name="Basis">B, points x modes.</param>
/// <param name="Energies">That diagonal, largest first.</param>
/// <param name="Pivots">The points from which the modes can be carried to any other.</param>
/// <param name="FromPivots">Times the correlations of a point with the pivots, it gives that point's row of B.</param>
internal sealed record SpreadModes(
    DenseMatrix<double> Basis, double[] Energies, int[] Pivots, Lazy<ComplexMatrix> FromPivots)
{
    // A mode that is this far under the noise could explain under a thousandth of the noise's variance.
    private const double Negligible = 0.03;

    /// <summary>How many modes matter, if one of unit energy has this SNR.</summary>
    public int Needed(double snr)
    {
        int count = 1;
        while (count < Energies.Length && snr * Energies[count] > Negligible)
        {
            count++;
        }

        return count;
    }
}

/// <summary>The modes of each spread over one set of points, found when first needed. Safe for many threads.</summary>
/// <param name="first">The points along the first axis, in units of its span.</param>
/// <param name="second">Likewise along the second.</param>
/// <param name="weights">How well each point is measured.</param>
/// <param name="covered">The points at which the modes are wanted; null for all.</param>
internal sealed class ModeLadder(double[] first, double[] second, double[] weights, bool[]? covered = null)
{
    // A spread with more modes is cheaper as several narrower ones, since the work grows with their cube.
    private const int MostModes = 96;

    // The share of a point's variance that the modes may leave out: the noise floor.
    private const double Tolerance = 1e-10;

    private readonly ConcurrentDictionary<Spread, SpreadModes?> known = new(concurrencyLevel: 1, capacity: 7);

    public double[] Weights => weights;

    /// <summary>Null for a spread that is too wide.</summary>
    public SpreadModes? this[Spread spread] =>
        known.GetOrAdd(spread, static (key, ladder) => ladder.Decompose(key), this);

    /// <summary>The ladder of some of the points. Its modes are zero at the others.</summary>
    public ModeLadder Part(bool[] part) => new(first, second, weights, part);

    // A Cholesky factorisation that takes the least explained point next, and stops when none is left.
    private SpreadModes? Decompose(Spread spread)
    {
        using var scratch = new Scratch<double>();
        (double along, double across, int points) = (spread.Width(0), spread.Width(1), first.Length);
        SplitMatrix<double> factor = scratch.Matrix(points, Math.Min(points, MostModes));
        Span<double> left = scratch.Reals(points), apart = scratch.Reals(points);
        List<int> pivots = [];
        Span<double> mask = scratch.Reals(points);
        for (int i = 0; i < points; i++)
        {
            left[i] = mask[i] = covered?[i] == false ? 0 : 1;
        }

        int start = covered is null ? points / 2 : left.IndexOf(1);
        for (int pivot = start; left[pivot] > Tolerance; pivot = left.IndexOf(TensorPrimitives.Max<double>(left)))
        {
            if (pivots.Count == factor.Columns)
            {
                return null;
            }

            SplitSpan<double> column = factor[pivots.Count];
            Spread.Correlations(along, first, first[pivot], column.Re);
            Spread.Correlations(across, second, second[pivot], apart);
            TensorPrimitives.Multiply(column.Re, apart, column.Re);
            TensorPrimitives.Multiply(column.Re, mask, column.Re);
            for (int j = 0; j < pivots.Count; j++)
            {
                TensorPrimitives.MultiplyAdd(factor[j].Re, -factor[j].Re[pivot], column.Re, column.Re);
            }

            TensorPrimitives.Multiply(column.Re, 1 / Math.Sqrt(left[pivot]), column.Re);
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
        SplitMatrix<double> rotated = scratch.Product(factor, Form.Plain, scratch.Copy(eigen.Vectors));
        var basis = new DenseMatrix<double>(factor.Rows, factor.Columns);
        for (int j = 0; j < factor.Columns; j++)
        {
            rotated[j].Re.CopyTo(basis.Column(j));
        }

        return new(basis, eigen.Values, pivots, new(() => InverseAt(pivots, basis)));
    }

    // The pivots' correlations with each other are B_p B_p^T, so their rows of B follow from them by B_p^-T.
    private static ComplexMatrix InverseAt(int[] pivots, DenseMatrix<double> basis)
    {
        var inverse = MathNet.Numerics.LinearAlgebra.Matrix<double>.Build
            .Dense(pivots.Length, pivots.Length, (i, j) => basis[pivots[i], j]).Inverse();
        return ComplexMatrix.Create(pivots.Length, pivots.Length, (i, j) => inverse[j, i]);
    }
}
