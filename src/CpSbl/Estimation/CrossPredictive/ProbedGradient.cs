using System.Numerics.Tensors;

namespace CpSbl;

/// <summary>
/// An unbiased estimate of the gradient from a few iterative solves: q_j = E|t(p)_j|² for a probe with E[p p^H] = D_2.
/// The method is stochastic already, so this costs it next to nothing.
/// </summary>
internal sealed class ProbedGradient<T> : IGradient<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int ErrorDraws = 3;

    private readonly BalancedProblem problem;
    private readonly AtomGrid grid;
    private readonly Atoms<T>[] sensing;
    private readonly DataSplit<T> split;
    private readonly PosteriorSystem<T> system;
    private readonly CrossPredictiveOptions options;
    private readonly SeededRandom random;
    private readonly Team team;
    private readonly Action<int> updatePrior;
    private readonly Action<int> addPart;

    // The misfit and the spread are independent of each other, so two threads can share a single estimate.
    private readonly Part misfit;
    private readonly Part spread;
    private int subcarrier;

    public ProbedGradient(
        BalancedProblem problem, AtomGrid grid, DataSplit<T> split, T[] variances, CrossPredictiveOptions options,
            SeededRandom random, Team team,
        Scratch<T> owner)
    {
        (this.problem, this.grid, this.split, this.options, this.random, this.team) =
            (problem, grid, split, options, random, team);
        sensing = problem.Original.Sensing<T>(grid);
        system = new(sensing[0], variances, split.FittingInformation, owner);
        (misfit, spread) = (new(system, owner), new(system, owner));
        updatePrior = system.UpdatePrior;
        addPart = part => (part == 0 ? misfit : spread).Objective += part == 0 ? AddMisfit() : AddSpread();
    }

    public double Evaluate(Span<T> slopes, CancellationToken cancellationToken)
    {
        misfit.Reset();
        spread.Reset();
        for (subcarrier = 0; subcarrier < sensing.Length; subcarrier++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            Prepare(subcarrier);
            team.For(2, addPart);
        }

        TensorPrimitives.Add(misfit.Slopes, spread.Slopes, slopes);
        return misfit.Objective + spread.Objective;
    }

    // All the measurements under the variances share x Gamma give the same system as share x D under Gamma.
    public ChannelEstimate Finish(CancellationToken cancellationToken)
    {
        double share = split.FittingShare;
        ComplexMatrix adjoint = problem.Pilots.Adjoint();
        BlockDiagonal<T>.Repeating(share * (problem.Pilots * adjoint).Transpose(), problem.Outputs)
            .Entries.CopyTo(system.Information.Entries);
        DenseMatrix<double> prior = new DenseMatrix<double>(grid.Count, problem.Users).Map((_, j, k) =>
            share * double.CreateTruncating(system.VariancesOf(k)[j]));

        PosteriorMean PosteriorAt(int s)
        {
            Prepare(s);
            return received =>
            {
                misfit.Posterior.Solve(SplitMatrix<T>.From(received * adjoint), options.Tolerance / 10);
                SplitMatrix<T> t = misfit.Posterior.AtAtoms;
                return ComplexMatrix.Create(t.Rows, t.Columns, (j, k) => prior[j, k] * t[j, k]);
            };
        }

        ChannelEstimate estimate =
            PosteriorSummary.Estimate(problem, grid, prior, PosteriorAt, ErrorDraws, random, cancellationToken);
        return misfit.Posterior.Converged && spread.Posterior.Converged ? estimate : estimate with
        {
            Converged = false,
            Warnings =
                ["cp-sbl's inner solver stopped short of its tolerance, as it can at a very high SNR; H_var is then rough."],
        };
    }

    private void Prepare(int index)
    {
        system.Atoms = sensing[index];
        team.For(system.Users, updatePrior);
        system.UpdateMixing();
    }

    // |A_2 mu - y_2|², whose slope is 2 Re(conj(a) t(b_1)).
    private double AddMisfit()
    {
        using var scratch = new Scratch<T>();
        IterativePosterior<T> posterior = misfit.Posterior;
        SplitMatrix<T> b = scratch.Matrix(problem.Outputs, problem.Users);
        SplitMatrix<T> t = scratch.Matrix(grid.Count, problem.Users);
        split.FittingOutput(subcarrier, b);
        posterior.Solve(b, options.Tolerance);
        posterior.AtAtoms.CopyTo(t);
        double error = split.HeldOutError(subcarrier, posterior.Signal, b);
        posterior.Solve(b, options.Tolerance);
        misfit.AddSlopes(2, posterior.AtAtoms, t);
        return error;
    }

    // tr(A_2 Sigma_1 A_2^H) = E[p^H Phi Gamma t(p)], whose slope is E|t(p)|².
    private double AddSpread()
    {
        using var scratch = new Scratch<T>();
        IterativePosterior<T> posterior = spread.Posterior;
        SplitMatrix<T> probe = scratch.Matrix(problem.Outputs, problem.Users);
        double trace = 0;
        for (int draw = 0; draw < options.Probes; draw++)
        {
            split.DrawProbe(random, probe);
            posterior.Solve(probe, options.Tolerance);
            spread.AddSlopes(1.0 / options.Probes, posterior.AtAtoms, posterior.AtAtoms);
            for (int k = 0; k < problem.Users; k++)
            {
                trace += Vectors.Dot(probe[k], posterior.Signal[k]).Real;
            }
        }

        return trace / options.Probes;
    }

    /// <summary>One of the objective's two terms, with a solver and sums of its own.</summary>
    private sealed class Part(PosteriorSystem<T> system, Scratch<T> owner)
    {
        public IterativePosterior<T> Posterior { get; } = new(system, owner);

        public T[] Slopes { get; } = new T[system.Variances.Length];

        public double Objective { get; set; }

        public void Reset()
        {
            Array.Clear(Slopes);
            Objective = 0;
        }

        public void AddSlopes(double factor, SplitMatrix<T> a, SplitMatrix<T> b)
        {
            for (int k = 0; k < a.Columns; k++)
            {
                Vectors.AddRealProduct(factor, a[k], b[k], Slopes.AsSpan(k * a.Rows, a.Rows));
            }
        }
    }
}
