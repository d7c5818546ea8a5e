using System.Numerics.Tensors;

namespace CpSbl;

/// <summary>The exact gradient, from one MK x MK inverse where the paper's form has a QK x QK one.</summary>
internal sealed class ExactGradient : IGradient<double>
{
    private const int ErrorDraws = 8;

    private readonly BalancedProblem problem;
    private readonly AtomGrid grid;
    private readonly Atoms<double>[] sensing;
    private readonly DataSplit<double> split;
    private readonly double[] variances;
    private readonly BlockDiagonal<double> root;
    private readonly BlockDiagonal<double> rootAdjoint;
    private readonly DirectPosterior<double> posterior;
    private readonly SeededRandom random;
    private readonly int rows;
    private readonly int users;

    public ExactGradient(BalancedProblem problem, AtomGrid grid, DataSplit<double> split, double[] variances,
        SeededRandom random)
    {
        (this.problem, this.grid, this.split, this.variances, this.random) = (problem, grid, split, variances, random);
        (rows, users, sensing) = (problem.Outputs, problem.Users, problem.Original.Sensing<double>(grid));
        DirectPosterior<double>.RequireMemory(rows, users);
        (root, rootAdjoint) = (new(rows, users), new(rows, users));
        posterior = new(rows, (root, rootAdjoint));
    }

    public double Evaluate(Span<double> slopes, CancellationToken cancellationToken)
    {
        split.FittingInformation.Root(root, rootAdjoint);
        slopes.Clear();
        double objective = 0;
        for (int s = 0; s < sensing.Length; s++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            objective += AddSubcarrier(s, slopes);
        }

        return objective;
    }

    public ChannelEstimate Finish(CancellationToken cancellationToken)
    {
        // Groups expect pilots of unit energy, where the split has twice that.
        var whole = new BalancedProblem(problem.Original, pilotEnergy: 1);
        DenseMatrix<double> prior = new DenseMatrix<double>(grid.Count, users).Map((_, j, k) =>
            2 * split.FittingShare * variances[j + (grid.Count * k)]);
        return PosteriorSummary.Estimate(whole, grid, prior, UserGroup<double>.PosteriorOf(whole, grid, prior),
            ErrorDraws, random, cancellationToken);
    }

    private double AddSubcarrier(int subcarrier, Span<double> slopes)
    {
        using var scratch = new Scratch<double>();
        Atoms<double> atoms = sensing[subcarrier];
        SplitMatrix<double> g = scratch.Matrix(rows * users, rows * users), b = scratch.Matrix(rows, users);
        SplitMatrix<double> signal = scratch.Matrix(rows, users);
        SplitMatrix<double> t = scratch.Matrix(atoms.Count, users), mu = scratch.Matrix(atoms.Count, users);
        SplitMatrix<double> a = scratch.Matrix(atoms.Count, users);
        Span<double> q = scratch.Reals(atoms.Count);
        WriteInverse(atoms, g);

        split.FittingOutput(subcarrier, b);
        ToAtoms(atoms, g, b, t);
        for (int k = 0; k < users; k++)
        {
            Vectors.Weigh(t[k], variances.AsSpan(k * atoms.Count, atoms.Count), mu[k]);
        }

        atoms.Synthesize(mu, signal);
        double objective = split.HeldOutError(subcarrier, signal, b);
        ToAtoms(atoms, g, b, a);
        for (int k = 0; k < users; k++)
        {
            Span<double> ofUser = slopes.Slice(k * atoms.Count, atoms.Count);
            objective += Spread(atoms, g.ColumnRange(k * rows, rows), k, q);
            Vectors.AddRealProduct(2, a[k], t[k], ofUser);
            TensorPrimitives.Add(ofUser, q, ofUser);
        }

        return objective;
    }

    // G = (I + C D_1)^-1 = I - C R^H S^-1 R.
    private void WriteInverse(Atoms<double> atoms, SplitMatrix<double> g)
    {
        posterior.Factor(atoms, variances);
        posterior.Invert();
        g.Clear();
        g.AddToDiagonal(1);
        for (int l = 0; l < users; l++)
        {
            using var scratch = new Scratch<double>();
            SplitMatrix<double> precision = posterior.Precision(l, scratch);
            for (int k = 0; k < users; k++)
            {
                Gemm<double>.Add(-1, posterior.Covariance(k), Form.Plain, precision.Block(k * rows, 0, rows, rows),
                    Form.Plain,
                    g.Block(k * rows, l * rows, rows, rows));
            }
        }
    }

    // t(b) = Phi^H G^H b.
    private void ToAtoms(Atoms<double> atoms, SplitMatrix<double> g, SplitMatrix<double> b,
        SplitMatrix<double> destination)
    {
        using var scratch = new Scratch<double>();
        SplitMatrix<double> stacked = scratch.Matrix(rows * users, 2);
        b.CopyTo(stacked.Unstack(0, rows));
        Gemv<double>.Multiply(g, Form.Adjoint, stacked[0], stacked[1]);
        atoms.Analyze(stacked.Unstack(1, rows), destination);
    }

    // Writes one user's q from its columns of G, and returns its part of tr(D_2 G C).
    private double Spread(Atoms<double> atoms, SplitMatrix<double> columns, int user, Span<double> q)
    {
        using var scratch = new Scratch<double>();
        SplitMatrix<double> heldOut = scratch.Matrix(rows * users, rows), form = scratch.Matrix(rows, rows);
        double trace = 0;
        for (int n = 0; n < rows; n++)
        {
            split.ApplyHeldOutInformation(columns.Unstack(n, rows), heldOut.Unstack(n, rows));
            trace += Vectors.Dot(posterior.Covariance(user)[n], heldOut[n].Slice(user * rows, rows)).Real;
        }

        form.Clear();
        Gemm<double>.Add(1, columns, Form.Adjoint, heldOut, Form.Plain, form, lowerOnly: true);
        atoms.QuadraticForms(form, q);
        return trace;
    }
}
