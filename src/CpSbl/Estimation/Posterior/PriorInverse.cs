using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace CpSbl;

/// <summary>
/// T, close to (I + C)^-1, for one user's prior covariance C = F diag(variances) F^H. It is exact for small arrays and
/// unstructured dictionaries. Otherwise no M x M matrix is formed: the few strong atoms V, with variances X, are
/// inverted exactly over a flat floor b, and the many weak ones add up to a diagonal B in beamspace:
/// T = (I - V (b X^-1 + V^H V)^-1 V^H) B^-1.
/// </summary>
internal sealed class PriorInverse<T>(Atoms<T> atoms, Scratch<T> owner)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int AlwaysDenseRows = 64;

    // The largest matrix that is worth factorising at every iteration.
    private const int LargestRoot = 512;

    // Below this, rounding would make the core of nearly equal atoms indefinite.
    private static readonly double LeastRidge = 8 * double.CreateTruncating(T.BitIncrement(T.One) - T.One);

    private readonly StrongAtoms<T> strong = new(atoms.Rows <= LargestRoot ? atoms.Rows * 5 / 8 : LargestRoot);
    private readonly RootedInverse<T> inverse = new(Aligned.RoundUp(RootSize(atoms)), owner);
    private readonly T[] beamGains = new T[atoms.Rows];
    private Atoms<T> atoms = atoms;
    private bool dense;

    /// <summary>The mean of T's diagonal: the share of directions in which noise outweighs the prior.</summary>
    public double MeanDiagonal { get; private set; }

    /// <summary>The size of the matrix that is kept.</summary>
    public static int RootSize(Atoms<T> atoms) => atoms.Beamspace is null ? atoms.Rows : Math.Min(atoms.Rows, LargestRoot);

    public void Update(Atoms<T> current, Span<T> variances)
    {
        atoms = current;

        // Double precision means a high SNR, at which most atoms are strong.
        bool fewAreStrong = strong.Choose(variances) && typeof(T) == typeof(float);
        dense = atoms.Beamspace is null || atoms.Rows <= AlwaysDenseRows || (atoms.Rows <= LargestRoot && !fewAreStrong);
        MeanDiagonal = dense ? InvertDensely(variances) : InvertInBeams(variances, atoms.Beamspace!);
    }

    /// <summary>x = T x, for a matrix of one column. Safe to call from several threads.</summary>
    public void Apply(SplitMatrix<T> x)
    {
        if (dense)
        {
            inverse.Apply(x[0]);
            return;
        }

        atoms.Beamspace!.ToBeams(x);
        Vectors.Weigh(x[0], beamGains, x[0]);
        atoms.Beamspace.FromBeams(x);
        if (!strong.Indices.IsEmpty)
        {
            RemoveStrongAtoms(x);
        }
    }

    private double InvertDensely(Span<T> variances)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> covariance = scratch.Matrix(atoms.Rows, atoms.Rows);
        Span<T> diagonal = scratch.Reals(atoms.Rows);
        atoms.Covariance(variances, covariance);
        covariance.AddToDiagonal(1);
        inverse.Invert(covariance, leastEigenvalue: 1, diagonal);
        return double.CreateTruncating(TensorPrimitives.Sum<T>(diagonal)) / atoms.Rows;
    }

    [MethodImpl(Jit.Kernel)]
    private double InvertInBeams(Span<T> variances, IBeamspace<T> beams)
    {
        using var scratch = new Scratch<T>();
        ReadOnlySpan<int> indices = strong.Indices;
        Span<T> perAtom = scratch.Reals(atoms.Count), weakPowers = scratch.Reals(atoms.Rows), occupancy = scratch.Reals(atoms.Rows);
        variances.CopyTo(perAtom);
        foreach (int atom in indices)
        {
            perAtom[atom] = T.CreateTruncating(strong.Median);
        }

        beams.Powers(perAtom, weakPowers);
        Lanes<T> gains = default;
        for (int i = 0; i < atoms.Rows; i += Lanes<T>.Count)
        {
            (T.One / (Lanes<T>.Load(weakPowers, i).AtLeast(T.Zero) + T.One)).Store(beamGains, i);
            gains += Lanes<T>.Load(beamGains, i);
        }

        // The floor is about the typical beam, but near enough to the strongest atoms left out to cover their sidelobes.
        double meanGain = double.CreateTruncating(gains.Sum()) / atoms.Rows, floor = Math.Max(2 / meanGain, strong.Threshold / 5);
        double freedom = InvertCore(variances, floor, beams, perAtom);

        // In the beams that the strong atoms occupy, the core has done the work, and B must not do it again.
        beams.Powers(perAtom, occupancy);
        Lanes<T> b = T.CreateTruncating(floor);
        for (int i = 0; i < atoms.Rows; i += Lanes<T>.Count)
        {
            Lanes<T> occupied = Lanes<T>.Load(occupancy, i).AtLeast(T.Zero), free = (T.One - occupied - occupied).AtLeast(T.Zero);
            (T.One / b.Plus(free, Lanes<T>.Load(weakPowers, i).AtLeast(T.Zero) + T.One - b)).Store(beamGains, i);
        }

        return meanGain * Math.Clamp(1 - (freedom / atoms.Rows), 0.05, 1);
    }

    // Inverts b X^-1 + V^H V, padded to whole registers. Writes each atom's degrees of freedom, and returns their sum.
    [MethodImpl(Jit.Kernel)]
    private double InvertCore(Span<T> variances, double floor, IBeamspace<T> beams, Span<T> freedoms)
    {
        using var scratch = new Scratch<T>();
        ReadOnlySpan<int> indices = strong.Indices;
        int size = Aligned.RoundUp(indices.Length);
        SplitMatrix<T> core = scratch.Matrix(size, size);
        Span<T> ridges = scratch.Reals(size), diagonal = scratch.Reals(size);
        core.Flat.Clear();
        beams.Gram(indices, core.Block(0, 0, indices.Length, indices.Length));
        for (int j = 0; j < size; j++)
        {
            ridges[j] = j < indices.Length ? T.CreateTruncating(Math.Max(floor / double.CreateTruncating(variances[indices[j]]), LeastRidge)) : T.One;
            core[j].Re[j] += ridges[j];
        }

        inverse.Invert(core, LeastRidge, diagonal);
        freedoms.Clear();
        T sum = T.Zero;
        for (int j = 0; j < indices.Length; j++)
        {
            sum += freedoms[indices[j]] = T.One - (ridges[j] * diagonal[j]);
        }

        return double.CreateTruncating(sum);
    }

    // x = x - V (b X^-1 + V^H V)^-1 V^H x, with V applied as a part of the fast F.
    [MethodImpl(Jit.Kernel)]
    private void RemoveStrongAtoms(SplitMatrix<T> x)
    {
        using var scratch = new Scratch<T>();
        ReadOnlySpan<int> indices = strong.Indices;
        SplitMatrix<T> atAtoms = scratch.Matrix(atoms.Count, 1), explained = scratch.Matrix(atoms.Rows, 1);
        SplitSpan<T> all = atAtoms[0], shares = scratch.Vector(Aligned.RoundUp(indices.Length));
        atoms.Analyze(x, atAtoms);
        shares.Clear();
        for (int j = 0; j < indices.Length; j++)
        {
            (shares.Re[j], shares.Im[j]) = (all.Re[indices[j]], all.Im[indices[j]]);
        }

        inverse.Apply(shares);
        all.Clear();
        for (int j = 0; j < indices.Length; j++)
        {
            (all.Re[indices[j]], all.Im[indices[j]]) = (shares.Re[j], shares.Im[j]);
        }

        atoms.Synthesize(atAtoms, explained);
        Vectors.AddScaled(-1, explained[0], x[0]);
    }
}
