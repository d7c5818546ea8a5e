using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Clusters;

/// <summary>
/// A cluster's modes over the array or over the grid: A = diag(wave) B V, for the first real patterns B of its spread
/// and a rotation V that only a combiner needs. A white cluster has no wave and no patterns.
/// </summary>
/// <param name="energies">The squared norm of each mode, as it is measured.</param>
internal readonly ref struct Modes(double[] energies)
{
    public double[] Energies { get; init; } = energies;

    /// <summary>One factor for each point, in temporary memory.</summary>
    public SplitSpan<double> Wave { get; init; }

    public DenseMatrix<double>? Patterns { get; init; }

    public ComplexMatrix? Rotation { get; init; }

    public int Count => Energies.Length;

    /// <summary>diag(wave) B, points x modes.</summary>
    public SplitMatrix<double> Unrotated(Scratch<double> scratch)
    {
        SplitMatrix<double> basis = scratch.Matrix(Wave.Length, Count);
        for (int j = 0; j < Count; j++)
        {
            Vectors.Weigh(Wave, Patterns!.Column(j), basis[j]);
        }

        return basis;
    }

    /// <summary>|A|², entry by entry.</summary>
    public ComplexMatrix Powers(Scratch<double> scratch)
    {
        (DenseMatrix<double>? patterns, int count) = (Patterns, Count);
        if (Rotation is null)
        {
            return ComplexMatrix.Create(patterns!.Rows, count, (m, i) => patterns[m, i] * patterns[m, i]);
        }

        SplitMatrix<double> a = Expand(ComplexMatrix.Identity(count), scratch);
        return ComplexMatrix.Create(a.Rows, count, (m, i) => a[m, i].SquaredMagnitude());
    }

    /// <summary>A^H x.</summary>
    public SplitMatrix<double> Project(SplitMatrix<double> x, Scratch<double> scratch)
    {
        // The wave goes on whichever of the patterns and x has fewer columns.
        SplitMatrix<double> z = Patterns is null ? x
            : x.Columns > 4 * Count ? scratch.Product(Unrotated(scratch), Form.Adjoint, x)
            : ColumnByColumn(x, scratch);
        return Rotation is null ? z : scratch.Product(scratch.Copy(Rotation), Form.Adjoint, z);
    }

    /// <summary>A gains.</summary>
    public SplitMatrix<double> Expand(ComplexMatrix gains, Scratch<double> scratch)
    {
        SplitMatrix<double> g = scratch.Copy(gains);
        g = Rotation is null ? g : scratch.Product(scratch.Copy(Rotation), Form.Plain, g);
        if (Patterns is null)
        {
            return g;
        }

        SplitMatrix<double> x = scratch.Matrix(Wave.Length, g.Columns);
        x.Clear();
        for (int c = 0; c < g.Columns; c++)
        {
            SplitSpan<double> column = x[c];
            for (int j = 0; j < Count; j++)
            {
                TensorPrimitives.MultiplyAdd(Patterns.Column(j), g[c].Re[j], column.Re, column.Re);
                TensorPrimitives.MultiplyAdd(Patterns.Column(j), g[c].Im[j], column.Im, column.Im);
            }

            Vectors.Multiply(column, Wave, column);
        }

        return x;
    }

    private SplitMatrix<double> ColumnByColumn(SplitMatrix<double> x, Scratch<double> scratch)
    {
        SplitMatrix<double> z = scratch.Matrix(Count, x.Columns);
        SplitSpan<double> slow = scratch.Vector(Patterns!.Rows);
        for (int c = 0; c < x.Columns; c++)
        {
            Vectors.MultiplyConjugate(x[c], Wave, slow);
            for (int j = 0; j < Count; j++)
            {
                z[j, c] = RealDot(Patterns.Column(j), slow);
            }
        }

        return z;
    }

    [MethodImpl(Jit.Kernel)]
    private static Complex RealDot(Span<double> pattern, SplitSpan<double> x)
    {
        ComplexLanes<double> even = default, odd = default;
        int i = 0, width = Lanes<double>.Count;
        for (; i <= pattern.Length - (2 * width); i += 2 * width)
        {
            Lanes<double> a = Lanes<double>.Load(ref pattern[0], i), b = Lanes<double>.Load(ref pattern[0], i + width);
            ComplexLanes<double> first = x.LoadWhole(i), second = x.LoadWhole(i + width);
            even = new(even.Re.Plus(a, first.Re), even.Im.Plus(a, first.Im));
            odd = new(odd.Re.Plus(b, second.Re), odd.Im.Plus(b, second.Im));
        }

        Complex sum = (even + odd).Sum();
        for (; i < pattern.Length; i++)
        {
            sum += pattern[i] * x[i];
        }

        return sum;
    }
}
