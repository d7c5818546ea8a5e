namespace CpSbl;

/// <summary>W F: a dictionary seen through a combiner W, outputs x antennas.</summary>
internal sealed class CombinedAtoms<T>(SplitMatrix<T> combiner, Atoms<T> atoms) : Atoms<T>(combiner.Rows, atoms.Count)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public override void Synthesize(SplitMatrix<T> coefficients, SplitMatrix<T> signals)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> atAntennas = scratch.Matrix(atoms.Rows, signals.Columns);
        atoms.Synthesize(coefficients, atAntennas);
        Gemm<T>.Multiply(combiner, Form.Plain, atAntennas, Form.Plain, signals);
    }

    public override void Analyze(SplitMatrix<T> signals, SplitMatrix<T> coefficients)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> atAntennas = scratch.Matrix(atoms.Rows, signals.Columns);
        Gemm<T>.Multiply(combiner, Form.Adjoint, signals, Form.Plain, atAntennas);
        atoms.Analyze(atAntennas, coefficients);
    }

    public override void Atom(int index, SplitSpan<T> destination)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> atom = scratch.Matrix(atoms.Rows, 1), combined = scratch.Matrix(Rows, 1);
        atoms.Atom(index, atom[0]);
        Gemm<T>.Multiply(combiner, Form.Plain, atom, Form.Plain, combined);
        combined[0].CopyTo(destination);
    }

    public override void Covariance(Span<T> variances, SplitMatrix<T> destination)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> atAntennas = scratch.Matrix(atoms.Rows, atoms.Rows), half = scratch.Matrix(Rows, atoms.Rows);
        atoms.Covariance(variances, atAntennas);
        atAntennas.MirrorLower();
        Gemm<T>.Multiply(combiner, Form.Plain, atAntennas, Form.Plain, half);
        destination.Clear();
        Gemm<T>.Add(1, half, Form.Plain, combiner, Form.Adjoint, destination, lowerOnly: true);
    }

    public override void QuadraticForms(SplitMatrix<T> hermitian, Span<T> destination)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> atAntennas = scratch.Matrix(atoms.Rows, atoms.Rows), half = scratch.Matrix(Rows, atoms.Rows);
        hermitian.MirrorLower();
        Gemm<T>.Multiply(hermitian, Form.Plain, combiner, Form.Plain, half);
        atAntennas.Clear();
        Gemm<T>.Add(1, combiner, Form.Adjoint, half, Form.Plain, atAntennas, lowerOnly: true);
        atoms.QuadraticForms(atAntennas, destination);
    }
}
