using CpSbl.Dictionaries;
using CpSbl.Estimation.Measurements;
using CpSbl.Estimation.Paths;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Greedy;

/// <summary>
/// The least-squares fit of chosen atoms F to one user's measurement, grown by Gram-Schmidt. On each subcarrier
/// W F = Q R with orthonormal Q, and the same combinations U = F R^-1 at the antennas give the channel U Q^H z.
/// </summary>
internal sealed class Selection
{
    private readonly Combining combining;
    private readonly SplitMatrix<double> residual;
    private readonly SplitMatrix<double>[] atOutputs;
    private readonly SplitMatrix<double>[] atAntennas;

    // For each atom, one column of R for each subcarrier, followed by its entry of Q^H z.
    private readonly List<ComplexMatrix> factors = [];
    private readonly List<double> energies = [];

    public Selection(Combining combining, SplitMatrix<double> residual, int most, Scratch<double> scratch)
    {
        (this.combining, this.residual) = (combining, residual);
        (atOutputs, atAntennas) =
            (new SplitMatrix<double>[residual.Columns], new SplitMatrix<double>[residual.Columns]);
        for (int s = 0; s < residual.Columns; s++)
        {
            atAntennas[s] = scratch.Matrix(combining.Antennas, most);
            atOutputs[s] = combining.IsIdentity ? atAntennas[s] : scratch.Matrix(combining.Outputs, most);
        }
    }

    public List<int> Atoms { get; } = [];

    /// <summary>The residual's power per measurement after each atom, in units of the noise variance.</summary>
    public List<double> Objective { get; } = [];

    /// <summary>True if a limit on atoms ended a pursuit that should have ended at the noise.</summary>
    public bool ReachedLimit { get; set; }

    /// <summary>Adds an atom, unless less than <paramref name="independence"/> of its energy is new.</summary>
    public bool TryAdd(int atom, Atoms<double>[] dictionaries, double independence)
    {
        using var scratch = new Scratch<double>();
        int next = Atoms.Count;
        SplitMatrix<double> responses = scratch.Matrix(combining.Antennas, residual.Columns);
        for (int s = 0; s < residual.Columns; s++)
        {
            dictionaries[s].Atom(atom, responses[s]);
        }

        SplitMatrix<double> combined = combining.Apply(responses, scratch);
        var factor = new ComplexMatrix(next + 2, residual.Columns);
        SplitSpan<double> overlaps = scratch.Vector(next);
        for (int s = 0; s < residual.Columns; s++)
        {
            double whole = Vectors.SquaredNorm(combined[s]);
            Gemv<double>.Multiply(atOutputs[s].ColumnRange(0, next), Form.Adjoint, combined[s], overlaps);
            Gemv<double>.Add(-1, atOutputs[s].ColumnRange(0, next), Form.Plain, overlaps, combined[s]);
            if (!combining.IsIdentity)
            {
                Gemv<double>.Add(-1, atAntennas[s].ColumnRange(0, next), Form.Plain, overlaps, responses[s]);
            }

            overlaps.CopyTo(factor.Column(s));
            double rest = Vectors.SquaredNorm(combined[s]);
            if (!(rest > independence * whole))
            {
                return false;
            }

            factor[next, s] = Math.Sqrt(rest);
            Vectors.Scale(1 / Math.Sqrt(rest), combined[s], atOutputs[s][next]);
            Vectors.Scale(1 / Math.Sqrt(rest), responses[s], atAntennas[s][next]);
        }

        energies.Add(0);
        for (int s = 0; s < residual.Columns; s++)
        {
            factor[next + 1, s] = Vectors.Dot(atOutputs[s][next], residual[s]);
            energies[next] += factor[next + 1, s].SquaredMagnitude();
            Vectors.AddScaled(-factor[next + 1, s], atOutputs[s][next], residual[s]);
        }

        Atoms.Add(atom);
        factors.Add(factor);
        Objective.Add(Misfit());
        return true;
    }

    /// <summary>
    /// The coefficients of <see cref="Atoms"/> on one subcarrier, by back-substitution in R u = Q^H z.
    /// </summary>
    public Complex[] Coefficients(int subcarrier)
    {
        Complex[] coefficients = [.. factors.Select((factor, j) => factor[j + 1, subcarrier])];
        for (int j = coefficients.Length - 1; j >= 0; j--)
        {
            Span<Complex> column = factors[j].Column(subcarrier);
            coefficients[j] /= column[j].Real;
            for (int i = 0; i < j; i++)
            {
                coefficients[i] -= column[i] * coefficients[j];
            }
        }

        return coefficients;
    }

    /// <summary>
    /// The channel, for noise of the deviation <paramref name="unit"/>. Its error is the noise kept plus the channel
    /// left.
    /// </summary>
    public UserEstimate Estimate(double unit, double threshold)
    {
        using var scratch = new Scratch<double>();
        SplitMatrix<double> channel = scratch.Matrix(combining.Antennas, residual.Columns);
        var variance = new DenseMatrix<double>(channel.Rows, channel.Columns);
        double entries = (double)residual.Rows * residual.Columns;
        double excess = UnitNoise.Excess(Misfit() * entries, entries, (double)Atoms.Count * residual.Columns);
        double missed = UnitNoise.Missed(energies, threshold, residual.Columns);
        (double noise, double unexplained) = combining.Errors(excess + (missed / entries), Atoms.Count);
        channel.Clear();
        variance.AsSpan().Fill(unit * unit * unexplained);
        for (int s = 0; s < channel.Columns; s++)
        {
            for (int j = 0; j < Atoms.Count; j++)
            {
                Vectors.AddScaled(unit * factors[j][j + 1, s], atAntennas[s][j], channel[s]);
                Vectors.AddRealProduct(unit * unit * noise, atAntennas[s][j], atAntennas[s][j], variance.Column(s));
            }
        }

        return new(channel.ToMatrix(), variance, Objective.Count > 0 ? Objective : [Misfit()]);
    }

    private double Misfit() => residual.SquaredNorm() / residual.Rows / residual.Columns;
}
