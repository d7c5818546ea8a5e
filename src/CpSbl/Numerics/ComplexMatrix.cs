using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CpSbl.Numerics;

namespace CpSbl;

/// <summary>A dense complex matrix: the form in which pilots, measurements and channels enter and leave.</summary>
/// <param name="rows">The number of rows.</param>
/// <param name="columns">The number of columns.</param>
public sealed class ComplexMatrix(int rows, int columns) : DenseMatrix<Complex>(rows, columns)
{
    /// <summary>The matrix product.</summary>
    public static ComplexMatrix operator *(ComplexMatrix left, ComplexMatrix right)
    {
        if (Require.Given(left).Columns != Require.Given(right).Rows)
        {
            throw new ArgumentException($"A {left} matrix cannot be multiplied by a {right} matrix.");
        }

        using var scratch = new Scratch<double>();
        SplitMatrix<double> product = scratch.Matrix(left.Rows, right.Columns);
        Gemm<double>.Multiply(scratch.Copy(left), Form.Plain, scratch.Copy(right), Form.Plain, product);
        return product.ToMatrix();
    }

    /// <summary>Every entry times a scalar.</summary>
    public static ComplexMatrix operator *(Complex factor, ComplexMatrix matrix) =>
        matrix.ScaleColumns(_ => factor);

    /// <summary>The sum of two matrices of one shape.</summary>
    public static ComplexMatrix operator +(ComplexMatrix left, ComplexMatrix right) => left.Plus(1, right);

    /// <summary>The difference of two matrices of one shape.</summary>
    public static ComplexMatrix operator -(ComplexMatrix left, ComplexMatrix right) => left.Plus(-1, right);

    /// <summary>A matrix whose entries come from a function of row and column, called column by column.</summary>
    public static ComplexMatrix Create(int rows, int columns, Func<int, int, Complex> entry)
    {
        var matrix = new ComplexMatrix(rows, columns);
        for (int j = 0; j < columns; j++)
        {
            Span<Complex> column = matrix.Column(j);
            for (int i = 0; i < rows; i++)
            {
                column[i] = entry(i, j);
            }
        }

        return matrix;
    }

    /// <summary>A copy of a two-dimensional array.</summary>
    public static ComplexMatrix From(Complex[,] entries) =>
        Create(Require.Given(entries).GetLength(0), entries.GetLength(1), (i, j) => entries[i, j]);

    /// <summary>The conjugate transpose.</summary>
    public ComplexMatrix Adjoint() => Transposed(conjugate: true);

    /// <summary>The sum of the squared magnitudes of the entries.</summary>
    public double SquaredNorm() => TensorPrimitives.SumOfSquares<double>(Parts);

    /// <summary>The real and imaginary parts of every entry, in turn.</summary>
    internal Span<double> Parts => MemoryMarshal.Cast<Complex, double>(AsSpan());

    /// <summary>Each column times its own factor.</summary>
    [MethodImpl(Jit.Kernel)]
    internal ComplexMatrix ScaleColumns(Func<int, Complex> factorOf)
    {
        var scaled = new ComplexMatrix(Rows, Columns);
        for (int j = 0; j < Columns; j++)
        {
            Span<Complex> from = Column(j), to = scaled.Column(j);
            Complex factor = factorOf(j);
            for (int i = 0; i < from.Length; i++)
            {
                to[i] = factor * from[i];
            }
        }

        return scaled;
    }

    /// <summary>Each row times its own factor.</summary>
    internal ComplexMatrix ScaleRows(Func<int, double> factorOf) =>
        Create(Rows, Columns, (i, j) => factorOf(i) * this[i, j]);

    /// <summary>The mean squared magnitude of the entries.</summary>
    internal double MeanPower() => SquaredNorm() / AsSpan().Length;

    internal double[] RealDiagonal() => [.. Enumerable.Range(0, Rows).Select(i => this[i, i].Real)];

    internal static ComplexMatrix Identity(int size) => Create(size, size, (i, j) => i == j ? 1 : 0);

    internal ComplexMatrix Conjugate() => Create(Rows, Columns, (i, j) => Complex.Conjugate(this[i, j]));

    internal ComplexMatrix Transpose() => Transposed(conjugate: false);

    [MethodImpl(Jit.Kernel)]
    private ComplexMatrix Transposed(bool conjugate)
    {
        var result = new ComplexMatrix(Columns, Rows);
        Span<Complex> from = AsSpan(), to = result.AsSpan();
        for (int j = 0, next = 0; j < Columns; j++)
        {
            for (int at = j; at < to.Length; at += Columns, next++)
            {
                to[at] = conjugate ? Complex.Conjugate(from[next]) : from[next];
            }
        }

        return result;
    }

    private ComplexMatrix Plus(double factor, ComplexMatrix other)
    {
        if ((Rows, Columns) != (other.Rows, other.Columns))
        {
            throw new ArgumentException($"A {this} matrix and a {other} matrix cannot be added.");
        }

        var sum = new ComplexMatrix(Rows, Columns);
        TensorPrimitives.MultiplyAdd(other.Parts, factor, Parts, sum.Parts);
        return sum;
    }
}
