using CpSbl.Numerics;

namespace CpSbl.Dictionaries;

/// <summary>A unitary transform U to beams, of which each atom fills only a few.</summary>
internal interface IBeamspace<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>x = U x, for a matrix of one column.</summary>
    void ToBeams(SplitMatrix<T> signal);

    /// <summary>x = U^H x, for a matrix of one column.</summary>
    void FromBeams(SplitMatrix<T> signal);

    /// <summary>The lower triangle of V^H V, for the atoms V that have these ascending indices.</summary>
    void Gram(ReadOnlySpan<int> indices, SplitMatrix<T> destination);

    /// <summary>The diagonal of U F diag(variances) F^H U^H.</summary>
    void Powers(Span<T> variances, Span<T> destination);
}
