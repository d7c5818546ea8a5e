using System.Numerics.Tensors;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Paths;

/// <summary>Moves all waves together by damped Gauss-Newton steps (Levenberg-Marquardt).</summary>
internal static class Refinement
{
    private const double FirstDamping = 1e-3;
    private const double Stiffness = 1e8;

    /// <summary>
    /// Stops when a step promises less than <paramref name="tolerance"/> of the fit so far, or after the most steps.
    /// </summary>
    public static Linearisation Refine(
        this Projection projection,
        Linearisation fit,
        Func<Linearisation, double> tolerance,
        int steps,
        CancellationToken cancellationToken)
    {
        PathModel model = projection.Model;
        double damping = 0;
        for (int i = 0; i < steps && fit.Waves.Length > 0; i++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            using var scratch = new Scratch<double>();
            SplitSpan<double> step = scratch.Vector(fit.Gradient.Length);
            step.Im.Clear();
            fit.Gradient.CopyTo(step.Re);
            Curvature(model, fit, damping, holdAtBounds: true, scratch).Solve(step);
            double promised = TensorPrimitives.Dot<double>(step.Re, fit.Gradient);
            if (!(promised > tolerance(fit)))
            {
                break;
            }

            Linearisation trial = projection.At(model.Move(fit.Waves, step.Re));
            double gained = trial.Explained - fit.Explained;
            damping = gained > promised / 2 ? damping / 10
                : gained > promised / 8 ? damping
                : Math.Max(10 * damping, FirstDamping);
            fit = gained > 0 ? trial : fit;
        }

        return fit;
    }

    /// <summary>
    /// The factor of the normal matrix. A flat prior over each parameter's whole span is added, for those that the
    /// data do not fix, such as the range at endfire.
    /// </summary>
    public static Cholesky<double> Curvature(
        PathModel model, Linearisation fit, double damping, bool holdAtBounds, Scratch<double> scratch)
    {
        Wavefronts fronts = model.Fronts;
        int size = fit.Gradient.Length;
        SplitMatrix<double> matrix = scratch.Matrix(size, size);
        for (int j = 0; j < size; j++)
        {
            int parameter = j % model.Parameters;
            double span = parameter < fronts.Angles ? 1
                : parameter == fronts.Angles
                ? Math.Max(fronts.MostOutside, fit.Waves[j / model.Parameters].InverseRange)
                : 1e12;
            matrix[j].Im.Clear();
            fit.Normal.Column(j).CopyTo(matrix[j].Re);
            matrix[j, j] = (Math.Abs(fit.Normal[j, j]) * (1 + damping + 1e-12)) + ((1 + damping) / (span * span));
        }

        // A wave that is pushed against a bound is held there by a stiff spring, and slides along it.
        Span<double> normal = stackalloc double[2];
        for (int l = 0, first = 0; holdAtBounds && l < fit.Waves.Length; l++, first += model.Parameters)
        {
            int range = first + fronts.Angles;
            if (fronts.HoldsRange(fit.Waves[l], fit.Gradient[range]))
            {
                matrix[range, range] *= Stiffness;
            }

            if (fronts.IsGrazing(fit.Waves[l], normal)
                && (normal[0] * fit.Gradient[first]) + (normal[1] * fit.Gradient[first + 1]) > 0)
            {
                double spring = Stiffness * matrix[first, first].Real;
                matrix[first, first] += spring * normal[0] * normal[0];
                matrix[first + 1, first] += spring * normal[0] * normal[1];
                matrix[first + 1, first + 1] += spring * normal[1] * normal[1];
            }
        }

        return Cholesky<double>.Factor(matrix);
    }
}
