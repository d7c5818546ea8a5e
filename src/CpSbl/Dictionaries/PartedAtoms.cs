using CpSbl.Numerics;

namespace CpSbl.Dictionaries;

/// <summary>A block-diagonal dictionary: each part has its own rows, and the next run of atoms.</summary>
internal sealed class PartedAtoms<T>((int[] Rows, Atoms<T> Atoms)[] parts)
    : Atoms<T>(parts.Sum(part => part.Rows.Length), parts.Sum(part => part.Atoms.Count))
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly (int[] Rows, Atoms<T> Atoms, int First)[] blocks =
        [.. parts.Select((part, i) => (part.Rows, part.Atoms, parts.Take(i).Sum(before => before.Atoms.Count)))];

    public override void Synthesize(SplitMatrix<T> coefficients, SplitMatrix<T> signals)
    {
        foreach ((int[] rows, Atoms<T> atoms, int first) in blocks)
        {
            using var scratch = new Scratch<T>();
            SplitMatrix<T> own = scratch.Matrix(rows.Length, signals.Columns);
            atoms.Synthesize(scratch.Copy(coefficients.Block(first, 0, atoms.Count, signals.Columns)), own);
            signals.SetRows(rows, own);
        }
    }

    public override void Analyze(SplitMatrix<T> signals, SplitMatrix<T> coefficients)
    {
        foreach ((int[] rows, Atoms<T> atoms, int first) in blocks)
        {
            using var scratch = new Scratch<T>();
            SplitMatrix<T> own = scratch.Matrix(atoms.Count, signals.Columns);
            atoms.Analyze(signals.RowsAt(rows, scratch), own);
            own.CopyTo(coefficients.Block(first, 0, atoms.Count, signals.Columns));
        }
    }

    public override void Atom(int index, SplitSpan<T> destination)
    {
        using var scratch = new Scratch<T>();
        (int[] rows, Atoms<T> atoms, int first) = blocks.Last(block => block.First <= index);
        SplitMatrix<T> own = scratch.Matrix(rows.Length, 1);
        atoms.Atom(index - first, own[0]);
        destination.Clear();
        for (int i = 0; i < rows.Length; i++)
        {
            destination[rows[i]] = own[i, 0];
        }
    }

    public override void Covariance(Span<T> variances, SplitMatrix<T> destination)
    {
        destination.Clear();
        foreach ((int[] rows, Atoms<T> atoms, int first) in blocks)
        {
            using var scratch = new Scratch<T>();
            SplitMatrix<T> own = scratch.Matrix(rows.Length, rows.Length);
            atoms.Covariance(variances.Slice(first, atoms.Count), own);
            own.MirrorLower();
            for (int j = 0; j < rows.Length; j++)
            {
                destination.ColumnRange(rows[j], 1).SetRows(rows, own.ColumnRange(j, 1));
            }
        }
    }

    public override void QuadraticForms(SplitMatrix<T> hermitian, Span<T> destination)
    {
        hermitian.MirrorLower();
        foreach ((int[] rows, Atoms<T> atoms, int first) in blocks)
        {
            using var scratch = new Scratch<T>();
            SplitMatrix<T> own = scratch.Matrix(rows.Length, rows.Length), band = hermitian.RowsAt(rows, scratch);
            for (int j = 0; j < rows.Length; j++)
            {
                band[rows[j]].CopyTo(own[j]);
            }

            atoms.QuadraticForms(own, destination.Slice(first, atoms.Count));
        }
    }
}
