namespace CpSbl;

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
        DirectPosterior<T>.RequireMemory(problem.Outputs, users.Length);
        Users = users;
        var span = new RowBasis(
            ComplexMatrix.Create(users.Length, problem.Pilots.Columns, (k, n) => problem.Pilots[users[k], n]));

        // Zeros stand for the dimensions that the pilots lack, which keeps the blocks square.
        despreading = ComplexMatrix.Create(span.Basis.Columns, users.Length, (n, i) =>
            i < span.Rank ? Complex.Conjugate(span.Basis[i, n]) : 0);
        ComplexMatrix root = ComplexMatrix.Create(users.Length, users.Length, (i, k) =>
            i < span.Rank ? span.Coordinates[k, i] : 0);
        posterior = new(problem.Outputs, users.Length == 1 ? null
            : (BlockDiagonal<T>.Repeating(root, problem.Outputs),
                BlockDiagonal<T>.Repeating(root.Adjoint(), problem.Outputs)));
    }

    public int[] Users { get; }

    /// <summary>Prepares every group's posterior mean, in double precision, for these variances (Q x K).</summary>
    public static Func<int, PosteriorMean> PosteriorOf(
        BalancedProblem problem, AtomGrid grid, DenseMatrix<double> variances)
    {
        Atoms<double>[] sensing = problem.Original.Sensing<double>(grid);
        UserGroup<double>[] groups =
            [.. problem.Original.PilotStructure.Groups.Select(users => new UserGroup<double>(problem, users))];
        return subcarrier =>
        {
            foreach (UserGroup<double> group in groups)
            {
                group.posterior.Factor(
                    sensing[subcarrier], group.Users.SelectMany(k => variances.Column(k).ToArray()).ToArray());
            }

            return received =>
            {
                var mean = new ComplexMatrix(grid.Count, problem.Users);
                foreach (UserGroup<double> group in groups)
                {
                    var t = new SplitMatrix<double>(grid.Count, group.Users.Length);
                    group.Correlate(sensing[subcarrier], group.Despread(received), t);
                    for (int i = 0; i < group.Users.Length; i++)
                    {
                        Vectors.Weigh(t[i], variances.Column(group.Users[i]), t[i]);
                        t[i].CopyTo(mean.Column(group.Users[i]));
                    }
                }

                return mean;
            };
        };
    }

    public SplitMatrix<T> Despread(ComplexMatrix received) => SplitMatrix<T>.From(received * despreading);

    /// <summary>
    /// Adds each atom's |t|² to <paramref name="correlations"/> and its q to <paramref name="sensitivities"/>. The
    /// posterior mean is gamma t, and the posterior variance gamma - gamma² q. Returns the negative log evidence.
    /// </summary>
    public double Accumulate(Atoms<T> atoms, Span<T> variances, SplitMatrix<T> measurements, Span<T> correlations,
        Span<T> sensitivities)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> t = scratch.Matrix(atoms.Count, Users.Length);
        double misfit = posterior.Factor(atoms, variances) + Correlate(atoms, measurements, t);
        posterior.Invert();
        for (int k = 0; k < Users.Length; k++)
        {
            using var ofUser = new Scratch<T>();
            Span<T> q = ofUser.Reals(atoms.Count), sum = sensitivities.Slice(k * atoms.Count, atoms.Count);
            atoms.QuadraticForms(posterior.Precision(k, ofUser).Block(k * atoms.Rows, 0, atoms.Rows, atoms.Rows), q);
            System.Numerics.Tensors.TensorPrimitives.Add(sum, q, sum);
            Vectors.AddRealProduct(1, t[k], t[k], correlations.Slice(k * atoms.Count, atoms.Count));
        }

        return misfit;
    }

    private double Correlate(Atoms<T> atoms, SplitMatrix<T> measurements, SplitMatrix<T> t)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> whitened = scratch.Matrix(atoms.Rows, Users.Length);
        double misfit = posterior.Solve(measurements, whitened);
        atoms.Analyze(whitened, t);
        return misfit;
    }
}
