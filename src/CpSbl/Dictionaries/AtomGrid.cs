using System.Collections.Concurrent;

namespace CpSbl.Dictionaries;

/// <summary>A fixed set of atoms, which gives their operator at any frequency and in either precision.</summary>
internal abstract class AtomGrid
{
    // Well above the subcarriers of one problem, so that only a stream of ever new frequencies empties the cache.
    private const int MostCached = 16_384;

    private readonly ConcurrentDictionary<(Type, double), object> operators = new();

    public abstract int Count { get; }

    /// <summary>Where each atom points, if the atoms are array responses.</summary>
    public virtual IReadOnlyList<SourceLocation>? Locations => null;

    /// <summary>The operator, with the antennas in the layout's sorted order.</summary>
    public virtual Atoms<T> At<T>(double frequencyHz)
        where T : unmanaged, IFloatingPointIeee754<T> => (Atoms<T>)operators.GetOrAdd((typeof(T), frequencyHz), _ =>
        {
            if (operators.Count >= MostCached)
            {
                operators.Clear();
            }

            return Build<T>(frequencyHz);
        });

    /// <summary>Refuses a number of subcarriers whose operators cannot fit in memory.</summary>
    public virtual void RequireRoom(int subcarriers)
    {
    }

    /// <summary>The same atoms at unit norm, and the factor that each was multiplied by (null if all are 1).</summary>
    public virtual (AtomGrid Grid, double[]? Factors) Normalised() => (this, null);

    protected abstract Atoms<T> Build<T>(double frequencyHz)
        where T : unmanaged, IFloatingPointIeee754<T>;
}
