using CpSbl.Numerics;

namespace CpSbl.Estimation.Measurements;

/// <summary>
/// W = diag(gains) C: the way from the antennas to outputs with white noise. Either factor may be absent, and a gain of
/// zero is an output that was not measured. Safe to share between threads.
/// </summary>
internal sealed class FrontEnd
{
    private readonly ComplexMatrix? combiner;
    private readonly Lazy<SplitMatrix<double>> split;

    public FrontEnd(int antennas, ComplexMatrix? combiner = null, double[]? gains = null)
        : this(antennas, combiner, new(() => SplitMatrix<double>.From(combiner!)), gains)
    {
    }

    private FrontEnd(int antennas, ComplexMatrix? combiner, Lazy<SplitMatrix<double>> split, double[]? gains)
    {
        (Antennas, this.combiner, this.split, Gains) = (antennas, combiner, split, gains);
        Measured = gains?.Count(gain => gain != 0) ?? Outputs;
        Energy = combiner is null ? gains?.Sum(gain => gain * gain) ?? antennas : Dense()!.SquaredNorm();
    }

    public int Antennas { get; }

    public int Outputs => combiner?.Rows ?? Antennas;

    /// <summary>The number of outputs that were measured.</summary>
    public int Measured { get; }

    /// <summary>One for each output; null if all are 1.</summary>
    public double[]? Gains { get; }

    /// <summary>The squared norm of W, which is that of W a for a response a, averaged over directions.</summary>
    public double Energy { get; }

    /// <summary>True when each antenna has an output of its own.</summary>
    public bool IsDiagonal => combiner is null;

    public bool IsIdentity => IsDiagonal && Gains is null;

    /// <summary>W, outputs x antennas; null for the identity.</summary>
    public ComplexMatrix? Matrix => field ??= Dense();

    /// <summary>The diagonal of W^H W: how well each antenna is measured.</summary>
    public double[] Weights => field ??= [.. Enumerable.Range(0, Antennas).Select(
        m => IsDiagonal ? Math.Pow(Gains?[m] ?? 1, 2) : Matrix!.ColumnsAt([m]).SquaredNorm())];

    /// <summary>The eigenvectors of W^H W, for a combiner, as far as it measures them.</summary>
    public Eigen Directions => field ??= Eigen.OfWideGram(Matrix!);

    /// <summary>The same combiner with other gains.</summary>
    public FrontEnd With(double[]? gains) => new(Antennas, combiner, split, gains);

    /// <summary>W times the columns; for the identity, the columns themselves.</summary>
    public SplitMatrix<double> Apply(SplitMatrix<double> columns, Scratch<double> scratch) =>
        Weighed(Combined(Form.Plain, Outputs, columns, scratch), scratch);

    /// <summary>W^H times the columns; for the identity, the columns themselves.</summary>
    public SplitMatrix<double> ApplyAdjoint(SplitMatrix<double> columns, Scratch<double> scratch) =>
        Combined(Form.Adjoint, Antennas, Weighed(columns, scratch), scratch);

    public ComplexMatrix Apply(ComplexMatrix columns)
    {
        using var scratch = new Scratch<double>();
        return IsIdentity ? columns : Apply(scratch.Copy(columns), scratch).ToMatrix();
    }

    public ComplexMatrix ApplyAdjoint(ComplexMatrix columns)
    {
        using var scratch = new Scratch<double>();
        return IsIdentity ? columns : ApplyAdjoint(scratch.Copy(columns), scratch).ToMatrix();
    }

    private ComplexMatrix? Dense() => Gains is null ? combiner
        : (combiner ?? ComplexMatrix.Identity(Antennas)).ScaleRows(i => Gains[i]);

    private SplitMatrix<double> Combined(Form form, int rows, SplitMatrix<double> columns, Scratch<double> scratch)
    {
        if (combiner is null)
        {
            return columns;
        }

        SplitMatrix<double> product = scratch.Matrix(rows, columns.Columns);
        Gemm<double>.Multiply(split.Value, form, columns, Form.Plain, product);
        return product;
    }

    private SplitMatrix<double> Weighed(SplitMatrix<double> columns, Scratch<double> scratch)
    {
        if (Gains is null)
        {
            return columns;
        }

        SplitMatrix<double> weighed = scratch.Matrix(columns.Rows, columns.Columns);
        for (int j = 0; j < columns.Columns; j++)
        {
            Vectors.Weigh(columns[j], Gains, weighed[j]);
        }

        return weighed;
    }
}
