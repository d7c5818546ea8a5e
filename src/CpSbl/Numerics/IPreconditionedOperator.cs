namespace CpSbl.Numerics;

/// <summary>What <see cref="ConjugateResidual{T}"/> solves. It keeps the search directions.</summary>
internal interface IPreconditionedOperator<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>Turns a residual into direction <paramref name="slot"/>, and writes that direction's image.</summary>
    void Propose(SplitMatrix<T> residual, int slot, SplitMatrix<T> image);

    /// <summary>Adds a multiple of a direction to the solution.</summary>
    void Advance(int slot, Complex length);
}
