namespace CpSbl;

/// <summary>
/// A problem in the units that the posterior solvers use: the noise has unit variance, and each user's pilot has the
/// same energy, so that its signal-to-noise ratio sits in its prior variances. Coefficients are sqrt(gain) times the
/// problem's.
/// </summary>
internal sealed class BalancedProblem
{
    // Single precision serves while rounding in the strongest direction stays far below the noise.
    private const double SinglePrecisionRange = 1e6;

    public BalancedProblem(ChannelProblem problem, double pilotEnergy)
    {
        Original = problem;
        double[] energies = problem.PilotStructure.Energies;
        Gains = [.. energies.Select(energy => energy / (pilotEnergy * problem.NoiseVariance))];
        Pilots = ComplexMatrix.Create(problem.Users, problem.Pilots.Columns, (k, n) =>
            Math.Sqrt(pilotEnergy / energies[k]) * problem.Pilots[k, n]);
        Received = problem.NoiseVariance == 1
            ? problem.Received
            : [.. problem.Received.Select(y => 1 / Math.Sqrt(problem.NoiseVariance) * y)];
        double strongest = Math.Max(
            problem.LeastSquares.Max(user => user.Values.SquaredNorm() / user.NoiseVariance) / problem.Subcarriers,
            Gains.Max() * pilotEnergy * problem.Outputs);
        FitsSinglePrecision = strongest <= SinglePrecisionRange;
    }

    public ChannelProblem Original { get; }

    public IReadOnlyList<ComplexMatrix> Received { get; }

    public ComplexMatrix Pilots { get; }

    /// <summary>For each user, what a prior variance of 1 becomes in these units.</summary>
    public double[] Gains { get; }

    public bool FitsSinglePrecision { get; }

    public int Users => Pilots.Rows;

    public int Outputs => Original.Outputs;
}
