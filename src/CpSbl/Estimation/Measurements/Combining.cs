using System.Numerics.Tensors;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Measurements;

/// <summary>The front ends of many columns of measurements, in the forms that fitting and searching need.</summary>
internal sealed class Combining
{
    private readonly FrontEnd[] ofColumn;
    private readonly List<(int First, int Count)> runs = [];

    public Combining(ChannelProblem problem)
        : this(problem.Blocks.Select(block => block.FrontEnd))
    {
    }

    public Combining(IEnumerable<FrontEnd> frontEnds)
    {
        ofColumn = [.. frontEnds];
        for (int first = 0, next = 1; first < ofColumn.Length; next++)
        {
            if (next == ofColumn.Length || ofColumn[next] != ofColumn[first])
            {
                runs.Add((first, next - first));
                first = next;
            }
        }

        Energy = IsShared ? this[0].Energy : ofColumn.Average(each => each.Energy);
        Measured = ofColumn.Average(each => each.Measured);
    }

    public int Outputs => this[0].Outputs;

    public int Antennas => this[0].Antennas;

    /// <summary>The mean of <see cref="FrontEnd.Measured"/>.</summary>
    public double Measured { get; }

    /// <summary>The mean of <see cref="FrontEnd.Energy"/>.</summary>
    public double Energy { get; }

    public bool IsShared => runs.Count == 1;

    public bool IsIdentity => IsShared && this[0].IsIdentity;

    /// <summary>A front end whose W^H W is the mean of all.</summary>
    public FrontEnd Mean => field ??= IsShared ? this[0] : Averaged();

    public FrontEnd this[int column] => ofColumn[column];

    /// <summary>Each column times its W; for the identity, the columns themselves.</summary>
    public SplitMatrix<double> Apply(SplitMatrix<double> columns, Scratch<double> scratch) =>
        IsShared ? this[0].Apply(columns, scratch) : RunByRun(adjoint: false, columns, scratch);

    /// <summary>Each column times its W^H; for the identity, the columns themselves.</summary>
    public SplitMatrix<double> ApplyAdjoint(SplitMatrix<double> columns, Scratch<double> scratch) =>
        IsShared ? this[0].ApplyAdjoint(columns, scratch) : RunByRun(adjoint: true, columns, scratch);

    /// <summary><see cref="ApplyAdjoint"/> in single precision, which is enough to choose an atom.</summary>
    public SplitMatrix<float> BackProject(SplitMatrix<double> columns, Scratch<float> scratch)
    {
        using var own = new Scratch<double>();
        return Single(ApplyAdjoint(columns, own), scratch);
    }

    /// <summary>
    /// 1 / ‖W a‖ for each of <paramref name="count"/> atoms, given the map from one column x to F^H x. Front ends that
    /// differ are taken to look everywhere alike, on the whole.
    /// </summary>
    public float[] InverseNorms(int count, Action<SplitMatrix<float>, SplitMatrix<float>> analyze)
    {
        if (!IsShared || this[0].IsDiagonal)
        {
            return [.. Enumerable.Repeat((float)Math.Sqrt(Antennas / Energy), count)];
        }

        using var scratch = new Scratch<float>();
        SplitMatrix<float> correlations = scratch.Matrix(count, 1), adjoint = scratch.Copy(this[0].Matrix!.Adjoint());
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
        1 + (excess * Math.Max(0, 1 - (Measured / Antennas))),
        excess * Math.Max(0, 1 - (fitted / Antennas)) * Measured / Energy);

    private static SplitMatrix<float> Single(SplitMatrix<double> columns, Scratch<float> scratch)
    {
        SplitMatrix<float> single = scratch.Matrix(columns.Rows, columns.Columns);
        for (int j = 0; j < columns.Columns; j++)
        {
            TensorPrimitives.ConvertTruncating<double, float>(columns[j].Re, single[j].Re);
            TensorPrimitives.ConvertTruncating<double, float>(columns[j].Im, single[j].Im);
        }

        return single;
    }

    private FrontEnd Averaged()
    {
        (FrontEnd W, double Share)[] kinds =
            [.. ofColumn.CountBy(w => w).Select(kind => (kind.Key, (double)kind.Value / ofColumn.Length))];
        if (kinds.All(kind => kind.W.IsDiagonal))
        {
            return new(Antennas, null, [.. Enumerable.Range(0, Antennas).Select(
                m => Math.Sqrt(kinds.Sum(kind => kind.Share * Math.Pow(kind.W.Gains?[m] ?? 1, 2))))]);
        }

        var sum = new SplitMatrix<double>(Antennas, Antennas);
        foreach ((FrontEnd w, double share) in kinds)
        {
            using var scratch = new Scratch<double>();
            SplitMatrix<double> matrix = scratch.Copy(w.Matrix ?? ComplexMatrix.Identity(Antennas));
            Gemm<double>.Add(share, matrix, Form.Adjoint, matrix, Form.Plain, sum);
        }

        var eigen = Eigen.Of(sum.ToMatrix());
        return new(Antennas, ComplexMatrix.Create(
            eigen.Rank, Antennas, (i, m) => Math.Sqrt(eigen.Values[i]) * Complex.Conjugate(eigen.Vectors[m, i])));
    }

    private SplitMatrix<double> RunByRun(bool adjoint, SplitMatrix<double> columns, Scratch<double> scratch)
    {
        SplitMatrix<double> result = scratch.Matrix(adjoint ? Antennas : Outputs, columns.Columns);
        foreach ((int first, int count) in runs)
        {
            using var own = new Scratch<double>();
            SplitMatrix<double> run = columns.ColumnRange(first, count);
            (adjoint ? this[first].ApplyAdjoint(run, own) : this[first].Apply(run, own))
                .CopyTo(result.ColumnRange(first, count));
        }

        return result;
    }
}
