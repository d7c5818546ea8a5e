using CpSbl.Dictionaries;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Posterior;

/// <summary>T, close to (I + C)^-1, for one user's prior covariance C = F diag(variances) F^H.</summary>
internal interface IPriorInverse<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>The mean of T's diagonal: the share of directions in which noise outweighs the prior.</summary>
    double MeanDiagonal { get; }

    /// <summary>The size of the matrix that the last update factorised.</summary>
    int FactorisedRows { get; }

    /// <summary>Follows a change of the atoms or of their variances.</summary>
    void Update(Atoms<T> current, Span<T> variances);

    /// <summary>x = T x, for a matrix of one column. Safe to call from several threads.</summary>
    void Apply(SplitMatrix<T> x);
}
