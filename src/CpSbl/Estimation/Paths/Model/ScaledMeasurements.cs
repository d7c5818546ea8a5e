using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Paths;

/// <summary>
/// The measurements of users who are fitted together, element by element, scaled so that the noise has unit variance
/// and each user's pilots have unit energy in the mean block. Most measurements hold one user, because most pilots are
/// orthogonal.
/// </summary>
/// <param name="Values">Outputs x elements.</param>
/// <param name="Energy">Their squared norm, before any path was taken out.</param>
/// <param name="Entries">How many of them were measured.</param>
internal sealed record ScaledMeasurements(SplitMatrix<double> Values, double Energy, double Entries)
{
    /// <summary>Users x elements; null for one user who sends a 1 in each block.</summary>
    public ComplexMatrix? Pilots { get; private init; }

    public int Users => Pilots?.Rows ?? 1;

    // Where each block's elements begin, and where the last end; null if each has one.
    private int[]? Starts { get; init; }

    /// <summary>The measurement of one user, over this memory.</summary>
    public static ScaledMeasurements Of(SplitMatrix<double> values) =>
        new(values, values.SquaredNorm(), (double)values.Rows * values.Columns);

    /// <summary>The measurement of one user, in temporary memory.</summary>
    public static ScaledMeasurements Of(UserMeasurement user, Scratch<double> scratch)
    {
        SplitMatrix<double> values = scratch.Matrix(user.Values.Rows, user.Values.Columns);
        for (int s = 0; s < values.Columns; s++)
        {
            values[s].CopyFrom(user.Values.Column(s));
            Vectors.Scale(1 / Math.Sqrt(user.NoiseVariance), values[s], values[s]);
        }

        return Of(values);
    }

    /// <summary>
    /// The measurement of all users of a problem, and for each the channel amplitude that it calls 1.
    /// </summary>
    public static (ScaledMeasurements Measured, double[] Units) Of(ChannelProblem problem)
    {
        ComplexMatrix pilots = Matrices.SideBySide(problem.Blocks.Select(block => block.Pilots));
        double[] sizes = [.. Enumerable.Range(0, problem.Users)
            .Select(k => Math.Sqrt(pilots.RowsAt([k]).SquaredNorm() / problem.Blocks.Count))];
        double deviation = Math.Sqrt(problem.NoiseVariance);
        var values = SplitMatrix<double>.From(1 / deviation * Matrices.SideBySide(problem.Received));
        int next = 0;
        var measured = new ScaledMeasurements(values, values.SquaredNorm(), problem.Entries)
        {
            Pilots = pilots.ScaleRows(k => 1 / sizes[k]),
            Starts = [0, .. problem.Received.Select(y => next += y.Columns)],
        };
        return (measured, [.. sizes.Select(size => deviation / size)]);
    }

    public (int First, int End) ElementsOf(int block) =>
        Starts is null ? (block, block + 1) : (Starts[block], Starts[block + 1]);

    public Complex Pilot(int user, int element) => Pilots?[user, element] ?? 1;

    /// <summary>
    /// Y conj(p) for each block: the user's channel times their pilots' energy there, and what leaks in.
    /// </summary>
    public SplitMatrix<double> Matched(int user, Scratch<double> scratch)
    {
        if (Pilots is null)
        {
            return Values;
        }

        SplitMatrix<double> matched = scratch.Matrix(Values.Rows, Starts!.Length - 1);
        matched.Clear();
        for (int s = 0; s < matched.Columns; s++)
        {
            for (int e = Starts[s]; e < Starts[s + 1]; e++)
            {
                Vectors.AddScaled(Complex.Conjugate(Pilots[user, e]), Values[e], matched[s]);
            }
        }

        return matched;
    }

    /// <summary>The squared norm of <see cref="Matched"/>.</summary>
    public double MatchedEnergy(int user)
    {
        using var scratch = new Scratch<double>();
        return Matched(user, scratch).SquaredNorm();
    }

    /// <summary>The same measurements, with one user alone to explain them.</summary>
    public ScaledMeasurements Only(int user) => Pilots is null ? this : this with { Pilots = Pilots.RowsAt([user]) };

    /// <summary>A copy in temporary memory.</summary>
    public ScaledMeasurements Copy(Scratch<double> scratch) => this with { Values = scratch.Copy(Values) };
}
