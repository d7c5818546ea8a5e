using System.Numerics.Tensors;
using CpSbl.Dictionaries;
using CpSbl.Estimation.Posterior;
using CpSbl.Numerics;

namespace CpSbl.Estimation.CrossPredictive;

/// <summary>The exact gradient, from one MK x MK inverse where the paper's form has a QK x QK one.</summary>
internal sealed class ExactGradient : IGradient<double>
{
    private readonly LearningState<double> state;
    private readonly SeededRandom random;
    private readonly int rows;
    private readonly int users;

    // R and R^H, with R^H R = D_1.
    private readonly BlockDiagonal<double> root;
    private readonly BlockDiagonal<double> rootAdjoint;
    private readonly DirectPosterior<double> posterior;

    public ExactGradient(LearningState<double> state, CrossPredictiveOptions options)
    {
        this.state = state;
        random = new SeededRandom(options.Seed).Fork(1);
        (rows, users) = (state.Problem.Outputs, state.Problem.Users);
        root = new(rows, users);
        rootAdjoint = new(rows, users);
        posterior = new(rows, (root, rootAdjoint));
    }

    public double Evaluate(Span<double> slopes, Span<double> errors, CancellationToken cancellationToken)
    {
        state.Split.FittingInformation.Root(root, rootAdjoint);
        slopes.Clear();
        errors.Clear();
        double objective = 0;
        for (int s = 0; s < state.Sensing.Length; s++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            objective += AddSubcarrier(s, slopes);
        }

        return objective;
    }

    public ChannelEstimate Finish(CancellationToken cancellationToken)
    {
        // Groups expect pilots of unit energy, where the split has twice that.
        var whole = new BalancedProblem(state.Problem.Original, pilotEnergy: 1);
        var prior = new LearntPrior(whole, state.Grid, state.VariancesTimes(2 * state.Split.FittingShare));
        return prior.EstimateExactly(random, cancellationToken);
    }

    private double AddSubcarrier(int subcarrier, Span<double> slopes)
    {
        using var scratch = new Scratch<double>();
        Atoms<double> atoms = state.Sensing[subcarrier];
        SplitMatrix<double> g = scratch.Matrix(rows * users, rows * users);
        SplitMatrix<double> b = scratch.Matrix(rows, users), signal = scratch.Matrix(rows, users);
        SplitMatrix<double> t = scratch.Matrix(atoms.Count, users), a = scratch.Matrix(atoms.Count, users);
        SplitMatrix<double> mu = scratch.Matrix(atoms.Count, users);
        Span<double> q = scratch.Reals(atoms.Count);
        WriteInverse(atoms, g);

        // mu = Gamma t(b_1).
        state.Split.FittingOutput(subcarrier, b);
        ToAtoms(atoms, g, b, t);
        for (int k = 0; k < users; k++)
        {
            Vectors.Weigh(t[k], state.OfUser(state.Variances, k), mu[k]);
        }

        // a = t(D_2 Phi mu - b_2).
        atoms.Synthesize(mu, signal);
        double objective = state.Split.HeldOutError(subcarrier, signal, b);
        ToAtoms(atoms, g, b, a);

        // The slope is 2 Re(conj(a) t(b_1)) + q.
        for (int k = 0; k < users; k++)
        {
            Span<double> slope = state.OfUser(slopes, k);
            objective += WriteTraceSlopes(atoms, g.ColumnRange(k * rows, rows), k, q);
            Vectors.AddRealProduct(2, a[k], t[k], slope);
            TensorPrimitives.Add(slope, q, slope);
        }

        return objective;
    }

    // G = (I + C D_1)^-1 = I - C R^H S^-1 R.
    private void WriteInverse(Atoms<double> atoms, SplitMatrix<double> g)
    {
        posterior.Factor(atoms, state.Variances);
        posterior.Invert();
        g.Clear();
        g.AddToDiagonal(1);
        for (int l = 0; l < users; l++)
        {
            using var scratch = new Scratch<double>();
            SplitMatrix<double> precision = posterior.Precision(l, scratch);
            for (int k = 0; k < users; k++)
            {
                SplitMatrix<double> from = precision.Block(k * rows, 0, rows, rows);
                SplitMatrix<double> to = g.Block(k * rows, l * rows, rows, rows);
                Gemm<double>.Add(-1, posterior.Covariance(k), Form.Plain, from, Form.Plain, to);
            }
        }
    }

    // t(b) = Phi^H G^H b.
    private void ToAtoms(Atoms<double> atoms, SplitMatrix<double> g, SplitMatrix<double> b, SplitMatrix<double> t)
    {
        using var scratch = new Scratch<double>();
        SplitMatrix<double> stacked = scratch.Matrix(rows * users, 2);
        b.CopyTo(stacked.Unstack(0, rows));
        Gemv<double>.Multiply(g, Form.Adjoint, stacked[0], stacked[1]);
        atoms.Analyze(stacked.Unstack(1, rows), t);
    }

    // Writes one user's q from its columns of G, and returns its part of tr(D_2 G C).
    private double WriteTraceSlopes(Atoms<double> atoms, SplitMatrix<double> columns, int user, Span<double> q)
    {
        using var scratch = new Scratch<double>();
        SplitMatrix<double> heldOut = scratch.Matrix(rows * users, rows), form = scratch.Matrix(rows, rows);
        double trace = 0;
        for (int n = 0; n < rows; n++)
        {
            state.Split.ApplyHeldOutInformation(columns.Unstack(n, rows), heldOut.Unstack(n, rows));
            trace += Vectors.Dot(posterior.Covariance(user)[n], heldOut[n].Slice(user * rows, rows)).Real;
        }

        form.Clear();
        Gemm<double>.Add(1, columns, Form.Adjoint, heldOut, Form.Plain, form, lowerOnly: true);
        atoms.QuadraticForms(form, q);
        return trace;
    }
}
