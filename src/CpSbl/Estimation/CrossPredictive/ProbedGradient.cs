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
    private const string StoppedShort =
        "cp-sbl's inner solver stopped short of its tolerance, as it can at a very high SNR; H_var is then rough.";

    private readonly LearningState<T> state;
    private readonly PosteriorSystem<T> system;
    private readonly CrossPredictiveOptions options;
    private readonly SeededRandom random;
    private readonly Team team;
    private readonly double tolerance;

    // Kept, so that a step allocates nothing.
    private readonly Action<int> updatePrior;
    private readonly Action<int> addPart;

    // The misfit and the spread are independent of each other, so two threads can share a single estimate.
    private readonly Part misfit;
    private readonly Part spread;
    private int subcarrier;

    public ProbedGradient(LearningState<T> state, CrossPredictiveOptions options, Team team, Scratch<T> owner)
    {
        (this.state, this.options, this.team) = (state, options, team);
        random = new SeededRandom(options.Seed).Fork(1);

        // Where users with correlated pilots share a beam, a small residual can hide a large error.
        tolerance = options.Tolerance / (state.Problem.Original.PilotStructure.IsOrthogonal ? 1 : 30);
        system = new(state.Sensing[0], state.Variances, state.Split.FittingInformation, owner);
        misfit = new(system, owner);
        spread = new(system, owner);
        updatePrior = system.UpdatePrior;
        Action[] parts = [AddMisfit, AddSpread];
        addPart = part => parts[part]();
    }

    public double Evaluate(Span<T> slopes, CancellationToken cancellationToken)
    {
        misfit.Reset();
        spread.Reset();
        for (subcarrier = 0; subcarrier < state.Sensing.Length; subcarrier++)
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
        BalancedProblem problem = state.Problem;
        double share = state.Split.FittingShare;
        ComplexMatrix adjoint = problem.Pilots.Adjoint();
        system.Information.Fill(share * (problem.Pilots * adjoint).Transpose());
        var prior = new LearntPrior(problem, state.Grid, state.VariancesTimes(share));

        ComplexMatrix Mean(ComplexMatrix received)
        {
            misfit.Posterior.Solve(SplitMatrix<T>.From(received * adjoint), Math.Min(tolerance, options.Tolerance / 10));
            SplitMatrix<T> t = misfit.Posterior.AtAtoms;
            return ComplexMatrix.Create(t.Rows, t.Columns, (j, k) => prior.Variances[j, k] * t[j, k]);
        }

        PosteriorMean PosteriorAt(int index)
        {
            Prepare(index);
            return Mean;
        }

        ChannelEstimate estimate = prior.Estimate(PosteriorAt, ErrorDraws, random, cancellationToken);
        bool converged = misfit.Posterior.Converged && spread.Posterior.Converged;
        return estimate with { Converged = converged, Warnings = converged ? [] : [StoppedShort] };
    }

    private void Prepare(int index)
    {
        system.Atoms = state.Sensing[index];
        team.For(system.Users, updatePrior);
        system.UpdateMixing();
    }

    // |A_2 mu - y_2|², whose slope is 2 Re(conj(a) t(b_1)).
    private void AddMisfit()
    {
        using var scratch = new Scratch<T>();
        IterativePosterior<T> posterior = misfit.Posterior;
        SplitMatrix<T> b = scratch.Matrix(system.Atoms.Rows, system.Users);
        SplitMatrix<T> t = scratch.Matrix(system.Atoms.Count, system.Users);

        // t(b_1), and with it the signal Phi mu.
        state.Split.FittingOutput(subcarrier, b);
        posterior.Solve(b, tolerance);
        posterior.AtAtoms.CopyTo(t);

        // a = t(D_2 Phi mu - b_2).
        misfit.Objective += state.Split.HeldOutError(subcarrier, posterior.Signal, b);
        posterior.Solve(b, tolerance);
        misfit.AddSlopes(2, posterior.AtAtoms, t);
    }

    // tr(A_2 Sigma_1 A_2^H) = E[p^H Phi Gamma t(p)], whose slope is E|t(p)|².
    private void AddSpread()
    {
        using var scratch = new Scratch<T>();
        IterativePosterior<T> posterior = spread.Posterior;
        SplitMatrix<T> probe = scratch.Matrix(system.Atoms.Rows, system.Users);
        double trace = 0;
        for (int draw = 0; draw < options.Probes; draw++)
        {
            state.Split.DrawProbe(random, probe);
            posterior.Solve(probe, tolerance);
            spread.AddSlopes(1.0 / options.Probes, posterior.AtAtoms, posterior.AtAtoms);
            for (int k = 0; k < system.Users; k++)
            {
                trace += Vectors.Dot(probe[k], posterior.Signal[k]).Real;
            }
        }

        spread.Objective += trace / options.Probes;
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
