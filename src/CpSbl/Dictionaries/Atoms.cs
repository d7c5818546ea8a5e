using CpSbl.Numerics;

namespace CpSbl.Dictionaries;

/// <summary>A dictionary F (Rows x Count) as a linear operator. Instances are safe to share between threads.</summary>
internal abstract class Atoms<T>(int rows, int count)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public int Rows => rows;

    public int Count => count;

    /// <summary>A basis in which every atom is concentrated, if the dictionary has one.</summary>
    public virtual IBeamspace<T>? Beamspace => null;

    /// <summary>signals = F coefficients.</summary>
    public abstract void Synthesize(SplitMatrix<T> coefficients, SplitMatrix<T> signals);

    /// <summary>coefficients = F^H signals.</summary>
    public abstract void Analyze(SplitMatrix<T> signals, SplitMatrix<T> coefficients);

    /// <summary>Column <paramref name="index"/> of F.</summary>
    public abstract void Atom(int index, SplitSpan<T> destination);

    /// <summary>The lower triangle of F diag(variances) F^H.</summary>
    public abstract void Covariance(Span<T> variances, SplitMatrix<T> destination);

    /// <summary>The diagonal of F^H K F, from a Hermitian K's lower triangle. Its upper one may be filled in.</summary>
    public abstract void QuadraticForms(SplitMatrix<T> hermitian, Span<T> destination);

    /// <summary>All of F.</summary>
    public void WriteMatrix(SplitMatrix<T> destination)
    {
        for (int j = 0; j < Count; j++)
        {
            Atom(j, destination[j]);
        }
    }
}
