namespace CpSbl;

/// <summary>
/// H = W^+ Y P^+: the least-squares estimate, or the one of least norm when the measurements leave H open.
/// </summary>
/// <param name="options">The options; none of them changes the estimate.</param>
public sealed class LeastSquares(EstimatorOptions? options = null)
    : ChannelEstimator(null, (options ?? new()) with { Normalize = false })
{
    internal static Method Method { get; } = new("ls", "least squares", [], setup => new LeastSquares(setup.Common));

    private protected override bool NeedsNoiseVariance => false;

    internal override ChannelEstimate Solve(ChannelProblem problem, CancellationToken cancellationToken)
    {
        IReadOnlyList<UserMeasurement> users = problem.LeastSquares;
        ComplexMatrix? uncombine = problem.Combiner is { } w ? new RowBasis(w).PseudoInverse() : null;
        ComplexMatrix[] ofUser = [.. users.Select(user => uncombine is null ? user.Values : uncombine * user.Values)];
        ComplexMatrix[] channels = [.. Enumerable.Range(0, problem.Subcarriers)
            .Select(s => ComplexMatrix.Create(problem.Antennas, problem.Users, (m, k) => ofUser[k][m, s]))];

        // The error is the noise that passes, plus the part of H that was never measured, taken to be white.
        ComplexMatrix pilotShare = problem.Pilots * problem.PilotStructure.PseudoInverse;
        double[] noiseGain = [.. Enumerable.Range(0, problem.Antennas).Select(m =>
            uncombine is null ? 1 : Enumerable.Range(0, problem.Outputs).Sum(i => uncombine[m, i].SquaredMagnitude()))];
        double[] antennaShare = [.. Enumerable.Range(0, problem.Antennas).Select(m =>
            uncombine is null
                ? 1
                : Enumerable.Range(0, problem.Outputs).Sum(i => (uncombine[m, i] * problem.Combiner![i, m]).Real))];
        double meanGain = noiseGain.Average(), meanShare = antennaShare.Average();
        double[] power = [.. ofUser.Select((h, k) =>
            Math.Max(0, (h.SquaredNorm() / h.AsSpan().Length) - (meanGain * users[k].NoiseVariance))
                / (meanShare * pilotShare[k, k].Real))];
        DenseMatrix<double> variance = new DenseMatrix<double>(problem.Antennas, problem.Users).Map((_, m, k) =>
            (noiseGain[m] * users[k].NoiseVariance)
                + (power[k] * Math.Max(0, 1 - (antennaShare[m] * pilotShare[k, k].Real))));

        double misfit = channels.Zip(problem.Received, (h, y) =>
            (y - ((problem.Combiner is { } c ? c * h : h) * problem.Pilots)).SquaredNorm()).Sum();
        return new(channels, [.. channels.Select(_ => variance)]) { Iterations = 1, Objective = [misfit] };
    }
}
