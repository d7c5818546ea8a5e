using System.Numerics.Tensors;
using CpSbl.Dictionaries;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Auto;

/// <summary>
/// Sparse Bayesian learning in a few long steps, with the evidence pooled over neighbouring atoms. Each column is
/// z = A u + e, with unit noise and u ~ CN(0, diag(gamma)), so z has the covariance K = I + A diag(gamma) A^H.
/// </summary>
/// <param name="sensing">A = W F.</param>
/// <param name="atomEnergy">The mean squared norm of A's columns.</param>
/// <param name="neighbours">Null for atoms without geometry, which learn alone.</param>
internal sealed class SpectrumLearner<T>(Atoms<T> sensing, double atomEnergy, AtomNeighbours? neighbours)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // Variances stay above this share of the noise, so that no step divides by 0.
    private const double LeastVariance = 1e-7;

    // Up to here, solving for each column is cheaper than inverting K.
    private const int FewColumns = 8;

    /// <summary>Returns gamma, and writes the posterior mean of u for each column of z.</summary>
    public double[] Learn(
        SplitMatrix<T> z, LearningSchedule schedule, SplitMatrix<T> u, CancellationToken cancellationToken)
    {
        using var scratch = new Scratch<T>();
        double energy = Enumerable.Range(0, z.Columns).Average(c => Vectors.SquaredNorm(z[c]));
        double[] gamma = new double[sensing.Count];
        double[] seen = new double[gamma.Length], expected = new double[gamma.Length];
        Span<T> p = scratch.Reals(gamma.Length), q = scratch.Reals(gamma.Length);

        // Steps can raise a variance only by a factor, so they start from the noise's power as well as the signal's.
        double start = schedule.Steps.Count > 0 ? energy : energy - z.Rows;
        Array.Fill(gamma, Math.Max(LeastVariance, start / (atomEnergy * gamma.Length)));

        // Far under any true q, so that it catches only rounding and zero atoms.
        double leastQ = 1e-3 * atomEnergy / (1 + energy);

        // Columns that share a spectrum average their noise, and need that much less pruning and smoothing.
        double calm = 1 / Math.Sqrt(z.Columns), pruning = 1 + ((schedule.Pruning - 1) * calm);
        for (int step = 0; step < schedule.Steps.Count; step++)
        {
            cancellationToken.ThrowIfCancellationRequested();

            // p = |A^H K^-1 z|², and q = diag(A^H K^-1 A) is its mean. A flat spectrum's K is nearly scalar.
            if (step == 0)
            {
                sensing.Analyze(z, u);
                q.Fill(T.CreateTruncating(atomEnergy * (1 + (energy / z.Rows))));
            }
            else
            {
                Whiten(z, gamma, u, q);
            }

            p.Clear();
            for (int c = 0; c < z.Columns; c++)
            {
                Vectors.AddRealProduct(1.0 / z.Columns, u[c], u[c], p);
            }

            for (int j = 0; j < gamma.Length; j++)
            {
                seen[j] = gamma[j] * double.CreateTruncating(p[j]);
                expected[j] = pruning * gamma[j] * Math.Max(double.CreateTruncating(q[j]), leastQ);
            }

            // gamma *= (Smooth(gamma p) / (kappa Smooth(gamma q)))^length.
            (double width, double length) = schedule.Steps[step];
            neighbours?.Smooth(seen, width * calm);
            neighbours?.Smooth(expected, width * calm);
            TensorPrimitives.Divide(seen, expected, seen);
            TensorPrimitives.Pow(seen, length, seen);
            TensorPrimitives.Multiply(gamma, seen, gamma);
            TensorPrimitives.Clamp(gamma, LeastVariance, LeastVariance + (energy / atomEnergy), gamma);
        }

        // u = diag(gamma) A^H K^-1 z.
        Whiten(z, gamma, u, []);
        TensorPrimitives.ConvertTruncating<double, T>(gamma, p);
        for (int c = 0; c < z.Columns; c++)
        {
            Vectors.Weigh(u[c], p, u[c]);
        }

        return gamma;
    }

    // correlations = A^H K^-1 z and, unless it is empty, q = diag(A^H K^-1 A).
    private void Whiten(SplitMatrix<T> z, double[] gamma, SplitMatrix<T> correlations, Span<T> q)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> k = scratch.Matrix(z.Rows, z.Rows), solved = scratch.Matrix(z.Rows, z.Columns);
        Span<T> variances = scratch.Reals(gamma.Length);
        TensorPrimitives.ConvertTruncating<double, T>(gamma, variances);
        sensing.Covariance(variances, k);
        k.AddToDiagonal(1);
        var factor = Cholesky<T>.Factor(k, pivotFloor: 1);
        if (z.Columns <= FewColumns)
        {
            z.CopyTo(solved);
            for (int c = 0; c < z.Columns; c++)
            {
                factor.Solve(solved[c]);
            }
        }

        if (z.Columns > FewColumns || !q.IsEmpty)
        {
            factor.InvertLower(k);
        }

        if (z.Columns > FewColumns)
        {
            k.MirrorLower();
            Gemm<T>.Multiply(k, Form.Plain, z, Form.Plain, solved);
        }

        sensing.Analyze(solved, correlations);
        if (!q.IsEmpty)
        {
            sensing.QuadraticForms(k, q);
        }
    }
}
