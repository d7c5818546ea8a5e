using System.Numerics.Tensors;

namespace CpSbl;

/// <summary>A problem's combiner W, or the identity, in the forms that fitting and searching need.</summary>
internal sealed class Combining
{
    private readonly SplitMatrix<double>? combiner;
    private readonly SplitMatrix<float> adjoint;

    public Combining(ChannelProblem problem)
    {
        (Outputs, Antennas, Energy) =
            (problem.Outputs, problem.Antennas, problem.Combiner?.SquaredNorm() ?? problem.Antennas);
        if (problem.Combiner is { } w)
        {
            (combiner, adjoint) = (SplitMatrix<double>.From(w), SplitMatrix<float>.From(w.Adjoint()));
        }
    }

    public int Outputs { get; }

    public int Antennas { get; }

    /// <summary>The squared norm of W, which is that of W a for a response a, averaged over directions.</summary>
    public double Energy { get; }

    public bool IsIdentity => combiner is null;

    /// <summary>W times the columns; for the identity, the columns themselves.</summary>
    public SplitMatrix<double> Apply(SplitMatrix<double> columns, Scratch<double> scratch) =>
        Times(Form.Plain, Outputs, columns, scratch);

    /// <summary>W^H times the columns; for the identity, the columns themselves.</summary>
    public SplitMatrix<double> ApplyAdjoint(SplitMatrix<double> columns, Scratch<double> scratch) =>
        Times(Form.Adjoint, Antennas, columns, scratch);

    /// <summary>W^H times the columns in single precision, which is enough to choose an atom.</summary>
    public SplitMatrix<float> BackProject(SplitMatrix<double> columns, Scratch<float> scratch)
    {
        SplitMatrix<float> single = scratch.Matrix(columns.Rows, columns.Columns);
        for (int s = 0; s < columns.Columns; s++)
        {
            TensorPrimitives.ConvertTruncating<double, float>(columns[s].Re, single[s].Re);
            TensorPrimitives.ConvertTruncating<double, float>(columns[s].Im, single[s].Im);
        }

        if (IsIdentity)
        {
            return single;
        }

        SplitMatrix<float> atAntennas = scratch.Matrix(Antennas, columns.Columns);
        Gemm<float>.Multiply(adjoint, Form.Plain, single, Form.Plain, atAntennas);
        return atAntennas;
    }

    /// <summary>
    /// 1 / ‖W a‖ for each of <paramref name="count"/> atoms, given the map from one column x to F^H x.
    /// </summary>
    public float[] InverseNorms(int count, Action<SplitMatrix<float>, SplitMatrix<float>> analyze)
    {
        using var scratch = new Scratch<float>();
        SplitMatrix<float> correlations = scratch.Matrix(count, 1);
        float[] norms = new float[count];
        for (int i = 0; i < Outputs; i++)
        {
            analyze(adjoint.ColumnRange(i, 1), correlations);
            Vectors.AddRealProduct(1, correlations[0], correlations[0], norms);
        }

        // Directions that the combiner all but blocks must not win on rounding errors.
        TensorPrimitives.Add(norms, (1e-3f * TensorPrimitives.Average<float>(norms)) + 1e-30f, norms);
        TensorPrimitives.ReciprocalSqrt<float>(norms, norms);
        return norms;
    }

    /// <summary>
    /// For a fit of <paramref name="fitted"/> values a subcarrier whose residual has this excess over unit noise: the
    /// noise that disturbs the fit, and the power per antenna that it leaves out. What is left out of directions that
    /// W does not see acts on the fit as noise does.
    /// </summary>
    public (double Noise, double Unexplained) Errors(double excess, double fitted) => (
        1 + (excess * Math.Max(0, 1 - ((double)Outputs / Antennas))),
        excess * Math.Max(0, 1 - (fitted / Antennas)) * Outputs / Energy);

    private SplitMatrix<double> Times(Form form, int rows, SplitMatrix<double> columns, Scratch<double> scratch)
    {
        if (combiner is not { } w)
        {
            return columns;
        }

        SplitMatrix<double> product = scratch.Matrix(rows, columns.Columns);
        Gemm<double>.Multiply(w, form, columns, Form.Plain, product);
        return product;
    }
}
