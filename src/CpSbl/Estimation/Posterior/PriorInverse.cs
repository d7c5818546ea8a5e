using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using CpSbl.Dictionaries;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Posterior;

/// <summary>
/// Where the dictionary has a beamspace, T needs no M x M matrix: the many weak atoms add up to a diagonal B there, and
/// only the few strong atoms V, with variances X, have sidelobes that no diagonal can follow.
/// </summary>
internal sealed class PriorInverse<T>(Atoms<T> atoms, Scratch<T> owner) : IPriorInverse<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int AlwaysDenseRows = 64;

    // The largest matrices that are worth factorising at every iteration.
    private const int LargestDense = 1024;
    private const int LargestCore = 512;

    private readonly StrongAtoms<T> strong = new(Math.Min(atoms.Rows * 5 / 8, LargestCore));
    private readonly FactoredInverse<T> inverse = new(Aligned.RoundUp(RootSize(atoms)), owner);
    private readonly T[] beamGains = new T[atoms.Rows];
    private Atoms<T> atoms = atoms;
    private Kind kind;

    private enum Kind
    {
        /// <summary>The exact inverse: for small arrays, unstructured dictionaries, and many strong atoms.</summary>
        Dense,

        /// <summary>(I - V (b X^-1 + V^H V)^-1 V^H) B^-1, for a flat floor b. V^H V comes from a table.</summary>
        FlatFloor,

        /// <summary>B^-1 - B^-1 V (X^-1 + V^H B^-1 V)^-1 V^H B^-1: dearer, but it bears a B of any range.</summary>
        Woodbury,
    }

    public double MeanDiagonal { get; private set; }

    public int FactorisedRows => kind == Kind.Dense ? atoms.Rows : strong.Indices.Length;

    /// <summary>The size of the matrix that is kept.</summary>
    public static int RootSize(Atoms<T> atoms) =>
        atoms.Beamspace is null || atoms.Rows <= LargestDense ? atoms.Rows : LargestCore;

    public void Update(Atoms<T> current, Span<T> variances)
    {
        atoms = current;
        kind = Choose(variances);
        MeanDiagonal = kind == Kind.Dense ? InvertDensely(variances) : InvertInBeams(variances, atoms.Beamspace!);
    }

    public void Apply(SplitMatrix<T> x)
    {
        if (kind == Kind.Dense)
        {
            inverse.Apply(x[0]);
            return;
        }

        DivideByBeams(x);
        if (strong.Indices.IsEmpty)
        {
            return;
        }

        using var scratch = new Scratch<T>();
        SplitMatrix<T> explained = scratch.Matrix(atoms.Rows, 1);
        SplitSpan<T> shares = scratch.Vector(Aligned.RoundUp(strong.Indices.Length));
        strong.Analyze(atoms, x, shares);
        inverse.Apply(shares);
        strong.Synthesize(atoms, shares, explained);
        if (kind == Kind.Woodbury)
        {
            DivideByBeams(explained);
        }

        Vectors.AddScaled(-1, explained[0], x[0]);
    }

    private Kind Choose(Span<T> variances)
    {
        if (atoms.Beamspace is null || atoms.Rows <= AlwaysDenseRows)
        {
            return Kind.Dense;
        }

        // Double precision means a high SNR, at which the weak atoms too span a wide range.
        if (strong.Choose(variances) && typeof(T) == typeof(float))
        {
            return Kind.FlatFloor;
        }

        return atoms.Rows <= LargestDense ? Kind.Dense : Kind.Woodbury;
    }

    private void DivideByBeams(SplitMatrix<T> x)
    {
        atoms.Beamspace!.ToBeams(x);
        Vectors.Weigh(x[0], beamGains, x[0]);
        atoms.Beamspace.FromBeams(x);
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
        Span<T> perAtom = scratch.Reals(atoms.Count), weakPowers = scratch.Reals(atoms.Rows);
        Span<T> occupancy = scratch.Reals(atoms.Rows);
        variances.CopyTo(perAtom);
        foreach (int atom in strong.Indices)
        {
            perAtom[atom] = T.CreateTruncating(strong.Median);
        }

        beams.Powers(perAtom, weakPowers);
        for (int i = 0; i < atoms.Rows; i += Lanes<T>.Count)
        {
            (T.One / (Lanes<T>.Load(weakPowers, i).AtLeast(T.Zero) + T.One)).Store(beamGains, i);
        }

        // The floor is about the typical beam, yet high enough to cover the sidelobes of the atoms left out.
        double trace = double.CreateTruncating(TensorPrimitives.Sum<T>(beamGains));
        double floor = kind == Kind.Woodbury ? 1 : Math.Max(2 * atoms.Rows / trace, strong.Threshold / 5);
        double taken = InvertCore(variances, floor, perAtom);
        if (kind == Kind.FlatFloor)
        {
            // In the beams that the strong atoms occupy, the core has done the work, and B must not do it again.
            beams.Powers(perAtom, occupancy);
            Lanes<T> b = T.CreateTruncating(floor);
            for (int i = 0; i < atoms.Rows; i += Lanes<T>.Count)
            {
                Lanes<T> occupied = Lanes<T>.Load(occupancy, i).AtLeast(T.Zero);
                Lanes<T> free = (T.One - occupied - occupied).AtLeast(T.Zero);
                Lanes<T> aboveFloor = Lanes<T>.Load(weakPowers, i).AtLeast(T.Zero) + T.One - b;
                (T.One / b.Plus(free, aboveFloor)).Store(beamGains, i);
            }

            taken *= trace / atoms.Rows;
        }

        return Math.Max(trace - taken, trace / 20) / atoms.Rows;
    }

    // Inverts floor X^-1 + G, padded to whole registers, and writes each atom's degrees of freedom.
    // Returns their sum weighted by G's diagonal, which is what the strong atoms take from T's trace.
    [MethodImpl(Jit.Kernel)]
    private double InvertCore(Span<T> variances, double floor, Span<T> freedoms)
    {
        using var scratch = new Scratch<T>();
        ReadOnlySpan<int> indices = strong.Indices;
        int size = Aligned.RoundUp(indices.Length);
        SplitMatrix<T> core = scratch.Matrix(size, size);
        Span<T> norms = scratch.Reals(size), ridges = scratch.Reals(size), diagonal = scratch.Reals(size);
        core.Flat.Clear();
        WriteGram(core.Block(0, 0, indices.Length, indices.Length));

        // A ridge below the rounding of G would let nearly equal atoms make the core indefinite.
        T rounding = T.CreateTruncating(8) * (T.BitIncrement(T.One) - T.One), leastRidge = T.One;
        for (int j = 0; j < size; j++)
        {
            norms[j] = core[j].Re[j];
            ridges[j] = j < indices.Length
                ? T.Max(T.CreateTruncating(floor) / variances[indices[j]], rounding * norms[j])
                : T.One;
            leastRidge = T.Min(leastRidge, ridges[j]);
            core[j].Re[j] += ridges[j];
        }

        inverse.Invert(core, double.CreateTruncating(leastRidge), diagonal);
        freedoms.Clear();
        T sum = T.Zero;
        for (int j = 0; j < indices.Length; j++)
        {
            freedoms[indices[j]] = T.One - (ridges[j] * diagonal[j]);
            sum += norms[j] * freedoms[indices[j]];
        }

        return double.CreateTruncating(sum);
    }

    // G = V^H V, or V^H B^-1 V.
    private void WriteGram(SplitMatrix<T> gram)
    {
        if (kind == Kind.FlatFloor)
        {
            atoms.Beamspace!.Gram(strong.Indices, gram);
            return;
        }

        using var scratch = new Scratch<T>();
        SplitMatrix<T> atom = scratch.Matrix(atoms.Rows, 1);
        for (int j = 0; j < gram.Columns; j++)
        {
            atoms.Atom(strong.Indices[j], atom[0]);
            DivideByBeams(atom);
            strong.Analyze(atoms, atom, gram[j]);
        }
    }
}
