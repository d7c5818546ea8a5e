using CpSbl.Estimation.Faults;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Learning;

/// <summary>
/// Each chain's gain as a polynomial over the band, fitted by weighted least squares. Its degree is the one with which
/// each half of the items best predicts the other.
/// </summary>
internal sealed class ChainCurves
{
    // The last follows a chain whose delay is off by about two turns over the band.
    private static readonly int[] Degrees = [0, 1, 2, 3, 5, 8, 12];

    private readonly ComplexMatrix previous;
    private readonly double[] angles;

    /// <param name="previous">The gains that the sums were formed with: antennas x subcarriers, or one column.</param>
    /// <param name="halves">The sums.</param>
    /// <param name="frequenciesHz">Null when narrowband.</param>
    public ChainCurves(ComplexMatrix previous, ChainSums[] halves, IReadOnlyList<double>? frequenciesHz)
    {
        this.previous = previous;
        (double low, double high) = (frequenciesHz?.Min() ?? 0, frequenciesHz?.Max() ?? 0);
        angles = [.. (frequenciesHz ?? [0])
            .Select(f => high > low ? Math.Acos(Math.Clamp((2 * (f - low) / (high - low)) - 1, -1, 1)) : 0)];
        var both = new ChainSums(previous.Rows, angles.Length);
        Array.ForEach(halves, both.Add);
        (int degree, double misfit) = Degrees.Where(degree => 2 * degree < angles.Distinct().Count())
            .Select(degree =>
                (degree, Misfit: Misfit(Fit(halves[0], degree), halves[1]) + Misfit(Fit(halves[1], degree), halves[0])))
            .MinBy(each => each.Misfit);
        Gains = Fit(both, degree);
        ComplexMatrix ones = ComplexMatrix.Create(previous.Rows, 1, (_, _) => 1);
        DifferFromOne = misfit < Misfit(ones, both);
        double weight = Sum((m, s) => Weight(both, m, s) * At(previous, m, s).SquaredMagnitude()) + double.Epsilon;
        double Distance(ComplexMatrix a, ComplexMatrix b) =>
            Sum((m, s) => Weight(both, m, s) * (At(a, m, s) - At(b, m, s)).SquaredMagnitude()) / weight;
        Change = Distance(Gains, previous);
        Scatter = Distance(Fit(halves[0], degree), Fit(halves[1], degree)) / 4;
    }

    /// <summary>Antennas x subcarriers, or one column if they are flat.</summary>
    public ComplexMatrix Gains { get; }

    /// <summary>False if gains of 1 predict each half as well as the other half's do.</summary>
    public bool DifferFromOne { get; }

    /// <summary>The mean squared step from the previous gains, over their power.</summary>
    public double Change { get; }

    /// <summary>The variance of the gains, likewise.</summary>
    public double Scatter { get; }

    private static Complex At(ComplexMatrix gains, int m, int s) => gains[m, s % gains.Columns];

    private double Weight(ChainSums sums, int m, int s) => sums.Power[m, s] / At(previous, m, s).SquaredMagnitude();

    // The weight times the gain that one antenna shows on one subcarrier.
    private Complex Shown(ChainSums sums, int m, int s) =>
        (sums.Power[m, s] + sums.Matched[m, s]) / Complex.Conjugate(At(previous, m, s));

    private double Sum(Func<int, int, double> term) =>
        Enumerable.Range(0, previous.Rows).Sum(m => Enumerable.Range(0, angles.Length).Sum(s => term(m, s)));

    // Up to a term that does not depend on the gains.
    private double Misfit(ComplexMatrix gains, ChainSums sums) => Sum((m, s) =>
        (Weight(sums, m, s) * At(gains, m, s).SquaredMagnitude())
            - (2 * (Complex.Conjugate(At(gains, m, s)) * Shown(sums, m, s)).Real));

    private ComplexMatrix Fit(ChainSums sums, int degree)
    {
        // Chebyshev's polynomials. An antenna that nothing was seen at keeps its gain.
        var basis = SplitMatrix<double>.Of(angles.Length, degree + 1, (s, d) => Math.Cos(d * angles[s]));
        var gains = new ComplexMatrix(previous.Rows, degree == 0 ? 1 : angles.Length);
        double faint = (1e-9 * Sum((m, s) => Weight(sums, m, s)) / previous.Rows / angles.Length) + 1e-100;
        for (int m = 0; m < previous.Rows; m++)
        {
            using var scratch = new Scratch<double>();
            SplitMatrix<double> weighed = scratch.Matrix(angles.Length, degree + 1),
                shown = scratch.Matrix(angles.Length, 1);
            Span<double> weights = scratch.Reals(angles.Length);
            for (int s = 0; s < angles.Length; s++)
            {
                (weights[s], shown[s, 0]) =
                    (Weight(sums, m, s) + faint, Shown(sums, m, s) + (faint * At(previous, m, s)));
            }

            for (int d = 0; d <= degree; d++)
            {
                Vectors.Weigh(basis[d], weights, weighed[d]);
            }

            SplitMatrix<double> coefficients = scratch.Product(basis, Form.Adjoint, shown);
            Cholesky<double>.Factor(scratch.Product(basis, Form.Adjoint, weighed), 1e-200).Solve(coefficients[0]);
            SplitMatrix<double> curve = scratch.Product(basis, Form.Plain, coefficients);
            for (int s = 0; s < gains.Columns; s++)
            {
                gains[m, s] = curve[s, 0];
            }
        }

        return gains;
    }
}
