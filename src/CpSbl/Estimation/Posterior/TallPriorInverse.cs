using System.Numerics.Tensors;
using CpSbl.Dictionaries;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Posterior;

/// <summary>For far fewer atoms than rows: T = I - V (I + V^H V)^-1 V^H, with V = F Gamma^1/2.</summary>
internal sealed class TallPriorInverse<T>(int count, Scratch<T> owner) : IPriorInverse<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly FactoredInverse<T> inverse = new(count, owner);
    private readonly SplitMatrix<T> gram = new(count, count);
    private readonly T[] deviations = new T[count];
    private Atoms<T>? atoms;

    public double MeanDiagonal { get; private set; }

    public int FactorisedRows => count;

    public void Update(Atoms<T> current, Span<T> variances)
    {
        using var scratch = new Scratch<T>();
        if (current != atoms)
        {
            atoms = current;
            SplitMatrix<T> f = scratch.Matrix(atoms.Rows, count);
            atoms.WriteMatrix(f);
            Gemm<T>.Multiply(f, Form.Adjoint, f, Form.Plain, gram);
        }

        SplitMatrix<T> core = scratch.Matrix(count, count);
        Span<T> diagonal = scratch.Reals(count);
        TensorPrimitives.Sqrt<T>(variances, deviations);
        for (int j = 0; j < count; j++)
        {
            Vectors.Weigh(gram[j], deviations, core[j]);
            Vectors.Scale(double.CreateTruncating(deviations[j]), core[j], core[j]);
        }

        core.AddToDiagonal(1);
        inverse.Invert(core, leastEigenvalue: 1, diagonal);
        double trace = current.Rows - count + double.CreateTruncating(TensorPrimitives.Sum<T>(diagonal));
        MeanDiagonal = trace / current.Rows;
    }

    public void Apply(SplitMatrix<T> x)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> shares = scratch.Matrix(count, 1), explained = scratch.Matrix(x.Rows, 1);
        atoms!.Analyze(x, shares);
        Vectors.Weigh(shares[0], deviations, shares[0]);
        inverse.Apply(shares[0]);
        Vectors.Weigh(shares[0], deviations, shares[0]);
        atoms.Synthesize(shares, explained);
        Vectors.AddScaled(-1, explained[0], x[0]);
    }
}
