namespace CpSbl;

/// <summary>
/// The default method where more is known than one array's geometry: covariances. Each view of the problem is estimated
/// on its own, and the estimates are mixed.
/// </summary>
/// <param name="options">The threads.</param>
/// <param name="solve">The default method for one array, or for antennas of which nothing is known.</param>
/// <param name="cancellationToken">Ends the work.</param>
internal sealed class ArrayAuto(
    EstimatorOptions options, Func<ChannelProblem, ChannelEstimate> solve, CancellationToken cancellationToken)
{
    public ChannelEstimate Estimate(ChannelProblem given)
    {
        if (given.Priors is not { } prior)
        {
            return solve(given);
        }

        ChannelProblem problem = NoiseEstimation.Checked(given.On(given.Wanted.Covering(given.Blocks)));
        ChannelEstimate[] estimates =
        [
            solve(problem),
            Named("prior", PriorEstimate.Of(problem, prior, () => new GridAuto(problem.SeenBy(null), options, cancellationToken).Estimate())),
        ];
        return given.Wanted.Crop(new Mixture(problem, estimates).Estimate(), problem.Wanted);
    }

    private static ChannelEstimate Named(string name, ChannelEstimate estimate) => estimate with
    {
        CandidateWeights = new Dictionary<string, IReadOnlyList<double>>
        {
            [name] = [.. Enumerable.Repeat(1.0, estimate.Channel.Columns)],
        },
    };
}
