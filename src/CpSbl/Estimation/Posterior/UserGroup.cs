using System.Numerics.Tensors;
using CpSbl.Dictionaries;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Posterior;

/// <summary>
/// The exact posterior of users whose pilots are orthogonal to everyone else's: with orthogonal pilots, of one user.
/// With P = A Q for orthonormal rows Q, the measurements Y Q^H = W H A + noise hold all that Y says of them.
/// </summary>
internal sealed class UserGroup<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly ComplexMatrix despreading;
    private readonly DirectPosterior<T> posterior;

    /// <summary>The pilots of <paramref name="problem"/> must have unit energy.</summary>
    public UserGroup(BalancedProblem problem, int[] users)
    {
        Users = users;
        ComplexMatrix pilots = problem.Pilots;
        var span = new RowBasis(ComplexMatrix.Create(users.Length, pilots.Columns, (k, n) => pilots[users[k], n]));

        // Zeros stand for the dimensions that the pilots lack, which keeps the blocks square.
        despreading = ComplexMatrix.Create(
            pilots.Columns, users.Length, (n, i) => i < span.Rank ? Complex.Conjugate(span.Basis[i, n]) : 0);
        var root = ComplexMatrix.Create(
            users.Length, users.Length, (i, k) => i < span.Rank ? span.Coordinates[k, i] : 0);

        BlockDiagonal<T> Repeated(ComplexMatrix block) => new BlockDiagonal<T>(problem.Outputs, block.Rows).Fill(block);
        posterior = new(problem.Outputs, users.Length == 1 ? null : (Repeated(root), Repeated(root.Adjoint())));
    }

    public int[] Users { get; }

    /// <summary>The measurements z = Y Q^H.</summary>
    public SplitMatrix<T> Despread(ComplexMatrix received) => SplitMatrix<T>.From(received * despreading);

    /// <summary>Prepares the posterior under these variances, and returns ln det S.</summary>
    public double Factor(Atoms<T> atoms, Span<T> variances) => posterior.Factor(atoms, variances);

    /// <summary>Writes t, for which the posterior mean is gamma t, and returns z^H S^-1 z.</summary>
    public double Correlate(Atoms<T> atoms, SplitMatrix<T> measurements, SplitMatrix<T> t)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> whitened = scratch.Matrix(atoms.Rows, Users.Length);
        double misfit = posterior.Solve(measurements, whitened);
        atoms.Analyze(whitened, t);
        return misfit;
    }

    /// <summary>Adds q, for which the posterior variance is gamma - gamma² q. This spends the factor.</summary>
    public void AddSensitivities(Atoms<T> atoms, Span<T> sensitivities)
    {
        posterior.Invert();
        for (int k = 0; k < Users.Length; k++)
        {
            using var scratch = new Scratch<T>();
            Span<T> q = scratch.Reals(atoms.Count), sum = sensitivities.Slice(k * atoms.Count, atoms.Count);
            SplitMatrix<T> precision = posterior.Precision(k, scratch);
            atoms.QuadraticForms(precision.Block(k * atoms.Rows, 0, atoms.Rows, atoms.Rows), q);
            TensorPrimitives.Add(sum, q, sum);
        }
    }
}
