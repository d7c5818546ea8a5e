namespace CpSbl;

/// <summary>A preconditioned operator for <see cref="ConjugateResidual{T}"/>; it keeps the directions.</summary>
internal interface ISearch<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>Turns a residual into direction <paramref name="slot"/>, and writes that direction's image.</summary>
    void Propose(SplitMatrix<T> residual, int slot, SplitMatrix<T> image);

    /// <summary>Adds a multiple of a direction to the solution.</summary>
    void Advance(int slot, Complex length);
}
