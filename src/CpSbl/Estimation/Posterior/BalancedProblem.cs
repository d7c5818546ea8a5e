using CpSbl.Estimation.Measurements;

namespace CpSbl.Estimation.Posterior;

/// <summary>
/// A problem in the units that the posterior solvers use: the noise has unit variance, and each user's pilot has the
/// same energy, so that its signal-to-noise ratio sits in its prior variances. Coefficients are sqrt(gain) times the
/// problem's.
/// </summary>
internal sealed class BalancedProblem
{
    public BalancedProblem(ChannelProblem problem, double pilotEnergy)
    {
        Original = problem;
        double[] energies = problem.PilotStructure.Energies;
        Gains = [.. energies.Select(energy => energy / (pilotEnergy * problem.NoiseVariance))];
        Pilots = problem.Pilots.ScaleRows(k => Math.Sqrt(pilotEnergy / energies[k]));
        double unit = 1 / Math.Sqrt(problem.NoiseVariance);
        Received = unit == 1 ? problem.Received : [.. problem.Received.Select(y => unit * y)];

        double strongestUser = problem.LeastSquares.Max(user => user.Values.SquaredNorm() / user.NoiseVariance);
        double strongestPrior = Gains.Max() * pilotEnergy * problem.Outputs;
        DynamicRange = Math.Max(strongestUser / problem.Subcarriers, strongestPrior);
    }

    public ChannelProblem Original { get; }

    public IReadOnlyList<ComplexMatrix> Received { get; }

    public ComplexMatrix Pilots { get; }

    /// <summary>For each user, what a prior variance of 1 becomes in these units.</summary>
    public double[] Gains { get; }

    /// <summary>The power of the strongest direction over the noise, which rounding must not bridge.</summary>
    public double DynamicRange { get; }

    public int Users => Pilots.Rows;

    public int Outputs => Original.Outputs;
}
