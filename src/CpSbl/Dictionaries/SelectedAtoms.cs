using System.Runtime.CompilerServices;
using CpSbl.Numerics;

namespace CpSbl.Dictionaries;

/// <summary>W F for a W whose output i is one antenna times a real gain. The antennas ascend.</summary>
internal sealed class SelectedAtoms<T>(int[] antennas, T[] gains, Atoms<T> atoms)
    : Atoms<T>(antennas.Length, atoms.Count)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public override void Synthesize(SplitMatrix<T> coefficients, SplitMatrix<T> signals)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> atAntennas = scratch.Matrix(atoms.Rows, signals.Columns);
        atoms.Synthesize(coefficients, atAntennas);
        for (int c = 0; c < signals.Columns; c++)
        {
            Gather(atAntennas[c], T.One, signals[c], first: 0);
        }
    }

    public override void Analyze(SplitMatrix<T> signals, SplitMatrix<T> coefficients)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> atAntennas = scratch.Matrix(atoms.Rows, signals.Columns);
        atAntennas.Clear();
        for (int c = 0; c < signals.Columns; c++)
        {
            Scatter(signals[c], T.One, atAntennas[c], first: 0);
        }

        atoms.Analyze(atAntennas, coefficients);
    }

    public override void Atom(int index, SplitSpan<T> destination)
    {
        using var scratch = new Scratch<T>();
        SplitSpan<T> atom = scratch.Vector(atoms.Rows);
        atoms.Atom(index, atom);
        Gather(atom, T.One, destination, first: 0);
    }

    public override void Covariance(Span<T> variances, SplitMatrix<T> destination)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> atAntennas = scratch.Matrix(atoms.Rows, atoms.Rows);
        atoms.Covariance(variances, atAntennas);
        for (int j = 0; j < Rows; j++)
        {
            Gather(atAntennas[antennas[j]], gains[j], destination[j], first: j);
        }
    }

    public override void QuadraticForms(SplitMatrix<T> hermitian, Span<T> destination)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> atAntennas = scratch.Matrix(atoms.Rows, atoms.Rows);
        atAntennas.Clear();
        for (int j = 0; j < Rows; j++)
        {
            Scatter(hermitian[j], gains[j], atAntennas[antennas[j]], first: j);
        }

        atoms.QuadraticForms(atAntennas, destination);
    }

    // outputs = factor W x, from one output on.
    [MethodImpl(Jit.Kernel)]
    private void Gather(SplitSpan<T> x, T factor, SplitSpan<T> outputs, int first)
    {
        for (int i = first; i < antennas.Length; i++)
        {
            T gain = factor * gains[i];
            (outputs.Re[i], outputs.Im[i]) = (gain * x.Re[antennas[i]], gain * x.Im[antennas[i]]);
        }
    }

    // The adjoint, which leaves the other antennas as they are.
    [MethodImpl(Jit.Kernel)]
    private void Scatter(SplitSpan<T> outputs, T factor, SplitSpan<T> x, int first)
    {
        for (int i = first; i < antennas.Length; i++)
        {
            T gain = factor * gains[i];
            (x.Re[antennas[i]], x.Im[antennas[i]]) = (gain * outputs.Re[i], gain * outputs.Im[i]);
        }
    }
}
