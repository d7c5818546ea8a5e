namespace CpSbl;

/// <summary>H = W^+ Y P^+: least squares, and the least norm where the measurements leave H open.</summary>
/// <param name="options">The options; none of them changes the estimate.</param>
public sealed class LeastSquares(EstimatorOptions? options = null)
    : ChannelEstimator(null, (options ?? new()) with { Normalize = false })
{
    internal static Method Method { get; } = new("ls", "least squares", [], setup => new LeastSquares(setup.Common));

    private protected override bool NeedsNoiseVariance => false;

    internal override ChannelEstimate Solve(ChannelProblem problem, CancellationToken cancellationToken)
    {
        ComplexMatrix? uncombine = problem.Combiner is { } w ? new RowBasis(w).PseudoInverse() : null;
        ComplexMatrix[] ofUser =
            [.. problem.LeastSquares.Select(user => uncombine is null ? user.Values : uncombine * user.Values)];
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
        ChannelProblem problem, ComplexMatrix? uncombine, ComplexMatrix[] ofUser)
    {
        // The diagonals of W^+ W^+^H, W^+ W and P P^+.
        double[] noiseGain = Diagonal(problem, (m, i) => uncombine![m, i].SquaredMagnitude());
        double[] antennaShare = Diagonal(problem, (m, i) => (uncombine![m, i] * problem.Combiner![i, m]).Real);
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

    // For each antenna, a sum over the combiner's outputs; without a combiner, 1.
    private static double[] Diagonal(ChannelProblem problem, Func<int, int, double> term)
    {
        double Sum(int m) => problem.Combiner is null ? 1 : Enumerable.Range(0, problem.Outputs).Sum(i => term(m, i));
        return [.. Enumerable.Range(0, problem.Antennas).Select(Sum)];
    }
}
