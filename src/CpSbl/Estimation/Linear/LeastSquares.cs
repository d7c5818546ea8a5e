using CpSbl.Estimation;
using CpSbl.Estimation.Grids;
using CpSbl.Estimation.Linear;
using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl;

/// <summary>
/// H = W^+ Y P^+: least squares, and the least norm where the measurements leave H open. On a resource grid it is
/// solved on the fewest neighbouring pilots that separate the users, and interpolated linearly, as toolboxes do.
/// </summary>
/// <param name="options">The options; none of them changes the estimate.</param>
public sealed class LeastSquares(EstimatorOptions? options = null)
    : ChannelEstimator(null, (options ?? new()) with { Normalize = false })
{
    internal static Method Method { get; } = new("ls", "least squares", [], setup => new LeastSquares(setup.Common));

    internal override ChannelEstimate SolveGrid(ChannelProblem problem, CancellationToken cancellationToken)
    {
        var estimate = new GridEstimate(problem);
        double misfit =
            UserSet.Of(problem).Sum(users => new GridLeastSquares(users).AddTo(estimate, 1, cancellationToken));
        return estimate.ToEstimate() with { Iterations = 1, Objective = [misfit] };
    }

    internal override ChannelEstimate Solve(ChannelProblem problem, CancellationToken cancellationToken)
    {
        var uncombine = new Uncombining(problem.Blocks[0].FrontEnd);
        ComplexMatrix[] ofUser = [.. problem.LeastSquares.Select(user => uncombine.Apply(user.Values))];
        ComplexMatrix OnSubcarrier(int s) =>
            ComplexMatrix.Create(problem.Antennas, problem.Users, (m, k) => ofUser[k][m, s]);
        double Misfit(ComplexMatrix h, ComplexMatrix y) => (y - (problem.Combine(h) * problem.Pilots)).SquaredNorm();

        ComplexMatrix[] channels = [.. Enumerable.Range(0, problem.Subcarriers).Select(OnSubcarrier)];
        DenseMatrix<double> variance = ErrorVariance(problem, uncombine, ofUser);
        return new(channels, [.. channels.Select(_ => variance)])
        {
            Iterations = 1,
            Objective = [channels.Zip(problem.Received, Misfit).Sum()],
        };
    }

    // The error is the noise that passes, plus the part of H that was never measured, taken to be white.
    private static DenseMatrix<double> ErrorVariance(
        ChannelProblem problem, Uncombining uncombine, ComplexMatrix[] ofUser)
    {
        (double[] noiseGain, double[] antennaShare) = (uncombine.NoiseGains, uncombine.Shares);
        double[] pilotShare = problem.PilotStructure.Shares;
        double meanGain = noiseGain.Average(), meanShare = antennaShare.Average();

        var variance = new DenseMatrix<double>(problem.Antennas, problem.Users);
        for (int k = 0; k < problem.Users; k++)
        {
            double noise = problem.LeastSquares[k].NoiseVariance;
            double power = Math.Max(0, ofUser[k].MeanPower() - (meanGain * noise)) / (meanShare * pilotShare[k]);
            for (int m = 0; m < problem.Antennas; m++)
            {
                variance[m, k] = (noiseGain[m] * noise) + (power * Math.Max(0, 1 - (antennaShare[m] * pilotShare[k])));
            }
        }

        return variance;
    }
}
