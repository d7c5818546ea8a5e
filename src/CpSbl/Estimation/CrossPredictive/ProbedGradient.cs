using System.Numerics.Tensors;
using CpSbl.Estimation.Posterior;
using CpSbl.Numerics;

namespace CpSbl.Estimation.CrossPredictive;

/// <summary>
/// An unbiased estimate of the gradient from a few iterative solves: q_j = E|t(p)_j|² for a probe with E[p p^H] = D_2.
/// The method is stochastic already, so this costs it next to nothing.
/// </summary>
internal sealed class ProbedGradient<T> : IGradient<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int ErrorDraws = 3;

    // Adam divides each step by the root mean square of the gradients so far. While the probes' variance is under this
    // share of it, the NMSE stays within 0.2 dB of the exact gradient's, as experiments/exact-gradient.toml shows.
    private const double MostErrorShare = 0.08;

    // The first gradient is the largest, so it sets that unit for the whole run, and no variance is known yet.
    private const int FirstProbes = 8;
    private const int MostProbes = 16;

    private const string StoppedShort =
        "cp-sbl's inner solver stopped short of its tolerance, as it can at a very high SNR; H_var is then rough.";

    private readonly LearningState<T> state;
    private readonly PosteriorSystem<T> system;
    private readonly CrossPredictiveOptions options;
    private readonly Team team;
    private readonly SplitMatrix<T>[] leastSquares;
    private readonly double tolerance;

    // Kept, so that a step allocates nothing.
    private readonly Action<int> updatePrior;
    private readonly Action<int> addPart;

    // The solves fall into two fixed parts, so that two threads can share a single estimate.
    private readonly Part first;
    private readonly Part second;
    private int subcarrier;
    private int probes;

    public ProbedGradient(LearningState<T> state, CrossPredictiveOptions options, Team team, Scratch<T> owner)
    {
        (this.state, this.options, this.team) = (state, options, team);
        probes = options.Probes ?? Math.Max(1, FirstProbes / state.Sensing.Length);

        // Where users with correlated pilots share a beam, a small residual can hide a large error.
        tolerance = options.Tolerance / (state.Problem.Original.PilotStructure.IsOrthogonal ? 1 : 30);
        ComplexMatrix despreading = new RowBasis(state.Problem.Pilots).PseudoInverse();
        leastSquares = [.. state.Problem.Received.Select(y => SplitMatrix<T>.From(y * despreading))];
        system = new(state.Sensing[0], state.Variances, state.Split.FittingInformation, owner);
        first = new(system, owner, new SeededRandom(options.Seed).Fork(2));
        second = new(system, owner, new SeededRandom(options.Seed).Fork(1));
        updatePrior = system.UpdatePrior;
        addPart = AddPart;
    }

    public bool Converged => first.Posterior.Converged && second.Posterior.Converged;

    public double Evaluate(Span<T> slopes, Span<T> errors, CancellationToken cancellationToken)
    {
        first.Reset();
        second.Reset();
        for (subcarrier = 0; subcarrier < state.Sensing.Length; subcarrier++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            Prepare(subcarrier);
            team.For(2, addPart);
        }

        TensorPrimitives.Add(first.Slopes, second.Slopes, slopes);
        TensorPrimitives.Add(first.Variances, second.Variances, errors);
        TensorPrimitives.Sqrt(errors, errors);
        return first.Objective + second.Objective;
    }

    // The variance falls as 1 / probes. A count that was fixed before the draw leaves the gradient unbiased.
    public void Adapt(double errorShare) =>
        probes = options.Probes ?? Math.Clamp((int)Math.Ceiling(probes * errorShare / MostErrorShare), 1, MostProbes);

    // All the measurements under the variances share x Gamma give the same system as share x D under Gamma.
    public ChannelEstimate Finish(CancellationToken cancellationToken)
    {
        BalancedProblem problem = state.Problem;
        double share = state.Split.FittingShare;
        ComplexMatrix adjoint = problem.Pilots.Adjoint();
        system.Information.Fill(share * (problem.Pilots * adjoint).Transpose());
        system.ExpirePriors();
        var prior = new LearntPrior(problem, state.Grid, state.VariancesTimes(share));

        ComplexMatrix Mean(ComplexMatrix received)
        {
            using var scratch = new Scratch<T>();
            SplitMatrix<T> mu = scratch.Matrix(system.Atoms.Count, system.Users);
            first.Posterior.Solve(scratch.Copy(received * adjoint), Math.Min(tolerance, options.Tolerance / 10));
            system.Weigh(first.Posterior.AtAtoms, mu);
            return share * mu.ToMatrix();
        }

        PosteriorMean PosteriorAt(int index)
        {
            Prepare(index);
            return Mean;
        }

        ChannelEstimate estimate = prior.Estimate(PosteriorAt, ErrorDraws, second.Random, cancellationToken);
        return estimate with { Converged = Converged, Warnings = Converged ? [] : [StoppedShort] };
    }

    private void Prepare(int index)
    {
        system.Atoms = state.Sensing[index];
        team.For(system.Users, updatePrior);
        system.UpdateEqualiser();
    }

    // The misfit's two solves and the probes' one each are shared out evenly.
    private void AddPart(int index)
    {
        int probesOfFirst = Math.Max(0, probes - 2) / 2;
        if (index == 0)
        {
            AddMisfit(first);
            AddTrace(first, probesOfFirst);
        }
        else
        {
            AddTrace(second, probes - probesOfFirst);
        }
    }

    // |A_2 mu - y_2|², whose slope is 2 Re(conj(a) t(b_1)).
    private void AddMisfit(Part part)
    {
        using var scratch = new Scratch<T>();
        IterativePosterior<T> posterior = part.Posterior;
        SplitMatrix<T> b = scratch.Matrix(system.Atoms.Rows, system.Users);
        SplitMatrix<T> t = scratch.Matrix(system.Atoms.Count, system.Users);

        // t(b_1), and with it the signal Phi mu.
        state.Split.FittingOutput(subcarrier, b);
        posterior.Solve(b, tolerance, leastSquares[subcarrier]);
        posterior.AtAtoms.CopyTo(t);

        // a = t(D_2 Phi mu - b_2).
        part.Objective += state.Split.HeldOutError(subcarrier, posterior.Signal, b);
        posterior.SolveRelative(b, tolerance);
        part.AddSlopes(2, posterior.AtAtoms, t);
    }

    // tr(A_2 Sigma_1 A_2^H) = E[p^H Phi Gamma t(p)], whose slope is E|t(p)|².
    private void AddTrace(Part part, int draws)
    {
        using var scratch = new Scratch<T>();
        IterativePosterior<T> posterior = part.Posterior;
        SplitMatrix<T> probe = scratch.Matrix(system.Atoms.Rows, system.Users);
        double trace = 0;
        for (int draw = 0; draw < draws; draw++)
        {
            state.Split.DrawProbe(part.Random, probe);
            posterior.SolveRelative(probe, tolerance);
            part.AddProbe(1.0 / probes, posterior.AtAtoms);
            for (int k = 0; k < system.Users; k++)
            {
                trace += Vectors.Dot(probe[k], posterior.Signal[k]).Real;
            }
        }

        part.Objective += trace / probes;
    }

    /// <summary>One thread's share of the objective, with a solver, draws and sums of its own.</summary>
    private sealed class Part(PosteriorSystem<T> system, Scratch<T> owner, SeededRandom random)
    {
        public SeededRandom Random => random;

        public IterativePosterior<T> Posterior { get; } = new(system, owner);

        public T[] Slopes { get; } = new T[system.Variances.Length];

        /// <summary>The variances of the slopes, from the probes' randomness.</summary>
        public T[] Variances { get; } = new T[system.Variances.Length];

        public double Objective { get; set; }

        public void Reset()
        {
            Array.Clear(Slopes);
            Array.Clear(Variances);
            Objective = 0;
        }

        public void AddSlopes(double factor, SplitMatrix<T> a, SplitMatrix<T> b)
        {
            for (int k = 0; k < a.Columns; k++)
            {
                Vectors.AddRealProduct(factor, a[k], b[k], Slopes.AsSpan(k * a.Rows, a.Rows));
            }
        }

        // Each t is a sum of many random signs, so |t|² is exponential, and its variance is half its mean square.
        public void AddProbe(double factor, SplitMatrix<T> t)
        {
            using var scratch = new Scratch<T>();
            Span<T> powers = scratch.Reals(t.Rows), halves = scratch.Reals(t.Rows);
            for (int k = 0; k < t.Columns; k++)
            {
                Span<T> slopes = Slopes.AsSpan(k * t.Rows, t.Rows), variances = Variances.AsSpan(k * t.Rows, t.Rows);
                powers.Clear();
                Vectors.AddRealProduct(factor, t[k], t[k], powers);
                TensorPrimitives.Add(slopes, powers, slopes);
                TensorPrimitives.Multiply(powers, T.CreateTruncating(0.5), halves);
                TensorPrimitives.MultiplyAdd(powers, halves, variances, variances);
            }
        }
    }
}
