using System.Runtime.CompilerServices;
using CpSbl.Dictionaries;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Posterior;

/// <summary>
/// A prior's inverse that is rebuilt only when that pays. It is a preconditioner, so one for older variances costs the
/// solver steps, but no accuracy. It is rebuilt once the steps lost since the last time would have paid for that.
/// </summary>
internal sealed class LazyPriorInverse<T>(IPriorInverse<T> inverse, int count) : IPriorInverse<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // Measured at 256 antennas: a rebuild costs a step for every five rows of its matrix, and a drift of d loses 2 d of
    // the steps. Half or twice this number changes the time by under a tenth.
    private const double RowsPerStep = 10;

    // Beyond this drift, a factor of three, the loss grows faster than in proportion.
    private const double MostDrift = 1;

    private readonly T[] builtFor = new T[count];
    private Atoms<T>? atoms;
    private double lostSteps;
    private int steps;

    public double MeanDiagonal => inverse.MeanDiagonal;

    public int FactorisedRows => inverse.FactorisedRows;

    /// <summary>Makes the next update rebuild.</summary>
    public void Expire() => atoms = null;

    public void Update(Atoms<T> current, Span<T> variances)
    {
        double drift = current == atoms ? Drift(variances) : double.PositiveInfinity;
        lostSteps += drift * steps;
        steps = 0;
        if (!(drift < MostDrift && lostSteps < FactorisedRows / RowsPerStep))
        {
            inverse.Update(atoms = current, variances);
            variances.CopyTo(builtFor);
            lostSteps = 0;
        }
    }

    public void Apply(SplitMatrix<T> x)
    {
        Interlocked.Increment(ref steps);
        inverse.Apply(x);
    }

    // The root mean square of the variances' relative change, over the atoms that stand above the noise.
    [MethodImpl(Jit.Kernel)]
    private double Drift(ReadOnlySpan<T> variances)
    {
        Lanes<T> squares = default, weights = default;
        for (int i = 0; i < builtFor.Length; i += Lanes<T>.Count)
        {
            Lanes<T> then = Lanes<T>.Load(builtFor, i), now = Lanes<T>.Load(variances, i);
            Lanes<T> reciprocal = T.One / (then + now + T.One), change = (now - then) * reciprocal;
            squares = squares.Plus(change, change);
            weights = weights.Plus(then + now, reciprocal);
        }

        return 2 * Math.Sqrt(double.CreateTruncating(squares.Sum() / weights.Sum()));
    }
}
