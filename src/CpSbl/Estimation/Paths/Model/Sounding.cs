namespace CpSbl;

/// <summary>
/// The measurements of users who are fitted together: for each, Y times the conjugate of its unit-norm pilot, scaled
/// so that the noise has unit variance. Most soundings hold one user, because most pilots are orthogonal.
/// </summary>
/// <param name="Matched">For each user, outputs x subcarriers.</param>
/// <param name="Coupling">[k, l] is the share of user l's channel in user k's measurement.</param>
/// <param name="Energy">The squared norm of Y within the span of the pilots.</param>
/// <param name="Entries">The number of complex dimensions of that part of Y.</param>
internal sealed record Sounding(SplitMatrix<double>[] Matched, ComplexMatrix Coupling, double Energy, double Entries)
{
    private static readonly ComplexMatrix Alone = ComplexMatrix.Identity(1);

    public int Users => Matched.Length;

    public static double EnergyOf(SplitMatrix<double> values)
    {
        double energy = 0;
        for (int s = 0; s < values.Columns; s++)
        {
            energy += Vectors.SquaredNorm(values[s]);
        }

        return energy;
    }

    /// <summary>The sounding of one user, over this memory.</summary>
    public static Sounding Of(SplitMatrix<double> values) =>
        new([values], Alone, EnergyOf(values), (double)values.Rows * values.Columns);

    /// <summary>The sounding of one user, in temporary memory.</summary>
    public static Sounding Of(UserMeasurement user, Scratch<double> scratch)
    {
        SplitMatrix<double> values = scratch.Matrix(user.Values.Rows, user.Values.Columns);
        for (int s = 0; s < values.Columns; s++)
        {
            values[s].CopyFrom(user.Values.Column(s));
            Vectors.Scale(1 / Math.Sqrt(user.NoiseVariance), values[s], values[s]);
        }

        return Of(values);
    }

    /// <summary>The sounding of some users whose pilots are orthogonal to all others.</summary>
    public static Sounding Of(ChannelProblem problem, int[] users)
    {
        double[] energies = problem.PilotStructure.Energies;
        var pilots = ComplexMatrix.Create(users.Length, problem.Pilots.Columns, (k, n) =>
            problem.Pilots[users[k], n] / Math.Sqrt(energies[users[k]]));
        ComplexMatrix filters = 1 / Math.Sqrt(problem.NoiseVariance) * pilots.Adjoint();
        ComplexMatrix span = new RowBasis(pilots).Basis.Adjoint();
        ComplexMatrix[] matched = [.. problem.Received.Select(y => y * filters)];
        return new(
            [.. users.Select((_, k) => SplitMatrix<double>.From(
                ComplexMatrix.Create(problem.Outputs, matched.Length, (m, s) => matched[s][m, k])))],
            (pilots * pilots.Adjoint()).Transpose(),
            problem.Received.Sum(y => (y * span).SquaredNorm()) / problem.NoiseVariance,
            (double)problem.Outputs * problem.Subcarriers * span.Columns);
    }

    /// <summary>A copy in temporary memory.</summary>
    public Sounding Copy(Scratch<double> scratch)
    {
        var copies = new SplitMatrix<double>[Users];
        for (int k = 0; k < Users; k++)
        {
            copies[k] = scratch.Matrix(Matched[k].Rows, Matched[k].Columns);
            Matched[k].CopyTo(copies[k]);
        }

        return this with { Matched = copies };
    }
}
