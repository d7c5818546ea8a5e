using System.Runtime.CompilerServices;
using CpSbl.Dictionaries;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Posterior;

/// <summary>
/// The exact posterior from one factorisation of S = I + R C R^H, where R^H R = D mixes the users at each antenna and
/// C = Phi Gamma Phi^H. Vectors stack the users' outputs. One instance serves one thread.
/// </summary>
internal sealed class DirectPosterior<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly int rows;
    private readonly int users;
    private readonly SplitMatrix<T> system;
    private readonly SplitMatrix<T>[] covariances;
    private readonly (BlockDiagonal<T> Root, BlockDiagonal<T> Adjoint)? mixing;
    private Cholesky<T> factor;

    /// <summary>Without <paramref name="mixing"/>, whose blocks may change, there is one user and R = I.</summary>
    public DirectPosterior(int rows, (BlockDiagonal<T> Root, BlockDiagonal<T> Adjoint)? mixing)
    {
        (this.rows, this.mixing) = (rows, mixing);
        users = mixing?.Root.Size ?? 1;
        system = new(rows * users, rows * users);
        covariances = mixing is null ? [] : [.. Enumerable.Range(0, users).Select(_ => new SplitMatrix<T>(rows, rows))];
    }

    /// <summary>Refuses groups of users that cannot fit together, before anything of that size is allocated.</summary>
    public static void RequireMemory(int rows, params int[] groupSizes)
    {
        // Every group keeps its factor, and the one at work needs three more matrices of that size.
        double blocks = groupSizes.Sum(size => (double)size * size) + (3 * Math.Pow(groupSizes.Max(), 2));
        Limits.RequireMemory(
            2.0 * Unsafe.SizeOf<T>() * rows * rows * blocks,
            $"Factorising the covariance of {rows} outputs x {groupSizes.Sum()} users",
            "Use cp-sbl or auto, which need no such matrix.");
    }

    /// <summary>C's block for one user, in full. Only with mixing.</summary>
    public SplitMatrix<T> Covariance(int user) => covariances[user];

    /// <summary>Factorises S for these variances, user after user, and returns ln det S.</summary>
    public double Factor(Atoms<T> atoms, Span<T> variances)
    {
        if (mixing is var (root, adjoint))
        {
            WriteMixedCovariance(atoms, variances, root, adjoint);
        }
        else
        {
            atoms.Covariance(variances, system);
        }

        system.AddToDiagonal(1);
        factor = Cholesky<T>.Factor(system, pivotFloor: 1);
        return factor.LogDeterminant();
    }

    /// <summary>For z = R h + unit noise, writes R^H S^-1 z and returns z^H S^-1 z. Call before inverting.</summary>
    public double Solve(SplitMatrix<T> measurements, SplitMatrix<T> destination)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> stacked = scratch.Matrix(rows * users, 1), solution = stacked.Unstack(0, rows);
        measurements.CopyTo(solution);
        factor.Solve(stacked[0]);
        Unmix(solution, destination);
        double energy = 0;
        for (int k = 0; k < users; k++)
        {
            energy += Vectors.Dot(measurements[k], solution[k]).Real;
        }

        return energy;
    }

    /// <summary>Replaces the factor by S^-1.</summary>
    public void Invert()
    {
        factor.InvertLower(system);
        if (mixing is not null)
        {
            system.MirrorLower();
        }
    }

    /// <summary>One user's columns of R^H S^-1 R, once inverted. Without mixing, only the lower triangle.</summary>
    public SplitMatrix<T> Precision(int user, Scratch<T> owner)
    {
        if (mixing is not var (root, _))
        {
            return system;
        }

        SplitMatrix<T> columns = owner.Matrix(rows * users, rows), mixed = owner.Matrix(rows * users, 1);
        for (int n = 0; n < rows; n++)
        {
            mixed.Clear();
            for (int block = 0; block < users; block++)
            {
                Vectors.AddScaled(root[block, user][n], system[(block * rows) + n], mixed[0]);
            }

            Unmix(mixed.Unstack(0, rows), columns.Unstack(n, rows));
        }

        return columns;
    }

    // R C R^H, column by column.
    private void WriteMixedCovariance(
        Atoms<T> atoms, Span<T> variances, BlockDiagonal<T> root, BlockDiagonal<T> adjoint)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> column = scratch.Matrix(rows, users);
        for (int k = 0; k < users; k++)
        {
            atoms.Covariance(variances.Slice(k * atoms.Count, atoms.Count), covariances[k]);
            covariances[k].MirrorLower();
        }

        for (int j = 0; j < system.Columns; j++)
        {
            (int block, int n) = Math.DivRem(j, rows);
            for (int k = 0; k < users; k++)
            {
                Vectors.Scale(adjoint[k, block][n], covariances[k][n], column[k]);
            }

            root.Apply(column, system.Unstack(j, rows));
        }
    }

    private void Unmix(SplitMatrix<T> x, SplitMatrix<T> destination)
    {
        if (mixing is var (_, adjoint))
        {
            adjoint.Apply(x, destination);
        }
        else
        {
            x.CopyTo(destination);
        }
    }
}
