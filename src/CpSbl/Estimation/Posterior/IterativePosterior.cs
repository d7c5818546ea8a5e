using CpSbl.Numerics;

namespace CpSbl.Estimation.Posterior;

/// <summary>
/// Computes t(b) = Phi^H (I + D C)^-1 b without forming a matrix; Gamma t(b) is the posterior mean for the matched
/// filter output b. One instance serves one thread.
/// </summary>
internal sealed class IterativePosterior<T>(PosteriorSystem<T> system, Scratch<T> owner)
    : IPreconditionedOperator<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly ConjugateResidual<T> solver = new(system.Atoms.Rows, system.Users, owner);
    private readonly SplitMatrix<T> residual = new(system.Atoms.Rows, system.Users);
    private readonly SplitMatrix<T> direction = new(system.Atoms.Rows, system.Users);
    private readonly SplitMatrix<T> weighted = new(system.Atoms.Count, system.Users);
    private readonly SplitMatrix<T> atomDirections =
        owner.Matrix(system.Atoms.Count, system.Users * ConjugateResidual<T>.Slots);
    private readonly SplitMatrix<T> signalDirections =
        owner.Matrix(system.Atoms.Rows, system.Users * ConjugateResidual<T>.Slots);
    private SplitMatrix<T>? roughSignal;

    /// <summary>t(b), Q x K.</summary>
    public SplitMatrix<T> AtAtoms { get; } = new(system.Atoms.Count, system.Users);

    /// <summary>Phi Gamma t(b), outputs x K.</summary>
    public SplitMatrix<T> Signal { get; } = new(system.Atoms.Rows, system.Users);

    /// <summary>False once any solve has stopped short of its tolerance.</summary>
    public bool Converged { get; private set; } = true;

    /// <summary>
    /// Solves E (I + D C) x = E b, until the residual's root mean square is <paramref name="tolerance"/>. The noise in
    /// b has unit variance, but none where D is singular; E makes the residual count for more there. A rough
    /// <paramref name="signal"/> saves the steps that bring the residual down from the signal's level to the noise's.
    /// </summary>
    public void Solve(SplitMatrix<T> b, double tolerance, SplitMatrix<T>? signal = null)
    {
        Start(b, signal);
        Converged &= solver.Solve(this, residual, tolerance * tolerance * b.Rows * b.Columns);
    }

    /// <summary>The same until the residual is <paramref name="tolerance"/> times E b, for a b that is noise.</summary>
    public void SolveRelative(SplitMatrix<T> b, double tolerance)
    {
        Start(b, signal: null);
        Converged &= solver.Solve(this, residual, tolerance * tolerance * Vectors.SquaredNorm(residual.Flat));
    }

    void IPreconditionedOperator<T>.Propose(SplitMatrix<T> residual, int slot, SplitMatrix<T> image)
    {
        SplitMatrix<T> atAtoms = Slot(atomDirections, slot), signal = Slot(signalDirections, slot);
        system.InvertPriors(roughSignal ?? residual, direction);
        roughSignal = null;
        system.Atoms.Analyze(direction, atAtoms);
        system.Weigh(atAtoms, weighted);
        system.Atoms.Synthesize(weighted, signal);
        system.Information.Apply(signal, image);
        Vectors.AddScaled(1, image.Flat, direction.Flat);
        system.Equalise(direction, image);
    }

    void IPreconditionedOperator<T>.Advance(int slot, Complex length)
    {
        // The slots' padding is arbitrary, and so becomes that of the sums, which nothing reads.
        Vectors.AddScaled(length, Slot(atomDirections, slot).Flat, AtAtoms.Flat);
        Vectors.AddScaled(length, Slot(signalDirections, slot).Flat, Signal.Flat);
    }

    private void Start(SplitMatrix<T> b, SplitMatrix<T>? signal)
    {
        AtAtoms.Clear();
        Signal.Clear();
        system.Equalise(b, residual);
        roughSignal = signal;
    }

    private SplitMatrix<T> Slot(SplitMatrix<T> directions, int slot) =>
        directions.ColumnRange(slot * system.Users, system.Users);
}
