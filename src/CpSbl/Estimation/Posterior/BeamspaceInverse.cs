using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace CpSbl;

/// <summary>
/// (I + C)^-1 with no M x M matrix. In beamspace, I + C is close to B + V X V^H: a diagonal B for the many weak atoms,
/// and the few strong atoms V, whose sidelobes no diagonal can follow, with their excess variances X. By Woodbury,
/// T = B^-1 - B^-1 V (X^-1 + V^H B^-1 V)^-1 V^H B^-1.
/// </summary>
internal sealed class BeamspaceInverse<T> : IPriorInverse<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly StrongAtoms<T> strong;
    private readonly SplitMatrix<T> coreRoot;
    private readonly T[] beamGains;
    private IBeamspace<T>? beams;

    public BeamspaceInverse(int rows, int atoms)
    {
        strong = new(rows, atoms);
        coreRoot = new(strong.Capacity, strong.Capacity);
        beamGains = new T[rows];
    }

    public double MeanDiagonal { get; private set; }

    [MethodImpl(Jit.Kernel)]
    public void Update(Atoms<T> atoms, Span<T> variances)
    {
        using var scratch = new Scratch<T>();
        beams = atoms.Beamspace!;
        T threshold = strong.Choose(atoms, variances);

        Span<T> weak = scratch.Reals(variances.Length);
        variances.CopyTo(weak);
        foreach (int atom in strong.Indices)
        {
            weak[atom] = threshold * Keep;
        }

        beams.Powers(weak, beamGains);
        for (int i = 0; i < beamGains.Length; i += Lanes<T>.Count)
        {
            (T.One / (Lanes<T>.Load(beamGains, i).AtLeast(T.Zero) + T.One)).Store(beamGains, i);
        }

        SplitMatrix<T> v = strong.InBeams, weighted = scratch.Matrix(v.Rows, v.Columns), core = scratch.Matrix(v.Columns, v.Columns);
        for (int j = 0; j < v.Columns; j++)
        {
            Vectors.Weigh(v[j], beamGains, weighted[j]);
        }

        core.Clear();
        Gemm<T>.Add(1, v, Form.Adjoint, weighted, Form.Plain, core, lowerOnly: true);
        Span<T> overlaps = scratch.Reals(v.Columns), ridges = scratch.Reals(v.Columns);
        for (int j = 0; j < v.Columns; j++)
        {
            // The ridge stays above the core's rounding, or repeated atoms would make it indefinite.
            overlaps[j] = core[j].Re[j];
            ridges[j] = T.Max(T.One / (variances[strong.Indices[j]] - (threshold * Keep)), LeastRidge * overlaps[j]);
            core[j].Re[j] += ridges[j];
        }

        SplitMatrix<T> root = Root;
        Cholesky<T>.Factor(core, v.Columns == 0 ? 0 : double.CreateTruncating(TensorPrimitives.Min<T>(ridges))).InverseRoot(root);

        // Each strong atom takes from the trace its degrees of freedom times the beam gain around it.
        Span<T> coreDiagonal = scratch.Reals(v.Columns);
        coreDiagonal.Clear();
        for (int j = 0; j < v.Columns; j++)
        {
            Vectors.AddRealProduct(1, root[j], root[j], coreDiagonal);
        }

        T diagonalTrace = TensorPrimitives.Sum<T>(beamGains), trace = diagonalTrace;
        for (int j = 0; j < v.Columns; j++)
        {
            trace -= overlaps[j] * (T.One - (ridges[j] * coreDiagonal[j]));
        }

        MeanDiagonal = double.CreateTruncating(T.Max(trace, diagonalTrace / T.CreateTruncating(4))) / v.Rows;
    }

    private static readonly T Keep = T.CreateTruncating(Stats.Env("KEEP", 0.5));

    private static T LeastRidge => T.CreateTruncating(8) * (T.BitIncrement(T.One) - T.One);

    private SplitMatrix<T> Root => coreRoot.Block(0, 0, strong.Indices.Length, strong.Indices.Length);

    [MethodImpl(Jit.Kernel)]
    public void Apply(SplitMatrix<T> x)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> v = strong.InBeams, root = Root;
        SplitSpan<T> weighted = scratch.Vector(v.Rows), shares = scratch.Vector(v.Columns), half = scratch.Vector(v.Columns);
        beams!.ToBeams(x);
        Vectors.Weigh(x[0], beamGains, weighted);
        Gemv<T>.Multiply(v, Form.Adjoint, weighted, shares);
        Gemv<T>.Multiply(root, Form.Adjoint, shares, half);
        Gemv<T>.Multiply(root, Form.Plain, half, shares);
        Gemv<T>.Add(-1, v, Form.Plain, shares, x[0]);
        Vectors.Weigh(x[0], beamGains, x[0]);
        beams.FromBeams(x);
    }
}
