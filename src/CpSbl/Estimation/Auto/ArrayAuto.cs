using CpSbl.Estimation.Grids;
using CpSbl.Estimation.Measurements;
using CpSbl.Estimation.Paths;
using CpSbl.Estimation.Preparation;
using CpSbl.Estimation.Priors;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Auto;

/// <summary>
/// The default method for an array of several panels or polarisations, or with known covariances. Each view of the
/// problem is estimated on its own, and the estimates are mixed.
/// </summary>
/// <param name="dictionary">The receiver.</param>
/// <param name="options">The seed and the threads.</param>
/// <param name="cancellationToken">Ends the work.</param>
internal sealed class ArrayAuto(
    ChannelDictionary dictionary, EstimatorOptions options, CancellationToken cancellationToken)
{
    public const string Prior = "prior";

    // Beyond this many paths a user, each part's clusters lose little, and a joint fit is slow.
    private const int MostPaths = 16;

    private readonly EstimatorOptions quiet = options with { Progress = null };

    public static bool Serves(ChannelProblem problem) => problem.Priors is not null || problem.Array?.Parts.Count > 1;

    public ChannelEstimate Estimate(ChannelProblem given)
    {
        ChannelProblem problem = NoiseEstimation.Checked(given.On(given.Wanted.Covering(given.Blocks)));
        List<ChannelEstimate> estimates = problem.Array?.Parts.Count > 1 ? OfParts(problem) : [OfOne(problem)];
        if (given.Priors is { } prior)
        {
            estimates.Add(Named(Prior, PriorEstimate.Of(problem, prior, () => WithoutGeometry(problem))));
        }

        // A prior has the evidence of many other channels behind it, so leaving it takes two standard deviations.
        var mixture = new Mixture(problem, [.. estimates], caution: given.Priors is null ? 1 : 3);
        return given.Wanted.Crop(mixture.Estimate(), problem.Wanted);
    }

    private static ChannelEstimate Named(string name, ChannelEstimate estimate)
    {
        Dictionary<string, IReadOnlyList<double>> weights = Candidates.Weights(estimate.Channel.Columns, (_, _) => 0);
        weights[name] = [.. Enumerable.Repeat(1.0, estimate.Channel.Columns)];
        return estimate with { CandidateWeights = weights };
    }

    // From the view that assumes most to the one that assumes least.
    private List<ChannelEstimate> OfParts(ChannelProblem problem)
    {
        if (problem.IsLink || !AntennaGroup.AreApart(AntennaGroup.Of(problem, part => part.Port)))
        {
            return [.. WithoutSharedPaths(problem)];
        }

        using var team = new Team(options.Threads);
        PathFit[] fits = PathFinder.FitAll(problem, team, MostPaths, cancellationToken);
        ChannelEstimate paths = Named("paths", UserEstimate.Join([.. fits.Select(UserEstimate.Of)]));
        paths = paths with { Converged = true };

        // Paths half as many as a part's antennas can mimic anything there, and follow more noise than they report.
        // Such paths must leave little, and be far thriftier than the other views to count at all.
        int mimicking = problem.Array!.Parts.Min(part => part.Slots.Length) / 2;
        bool separates = !problem.IsUniform || problem.PilotStructure.SeparatesUsers;
        if (separates && fits.All(fit => fit.LeavesLittle && 2 * fit.Paths.Count <= mimicking))
        {
            return [paths];
        }

        static double Error(ChannelEstimate estimate) =>
            estimate.ErrorVariances.Sum(each => each.Sum());
        ChannelEstimate[] others =
            [.. WithoutSharedPaths(problem).Select(each => each with { Paths = each.Paths ?? paths.Paths })];
        return fits.Average(fit => fit.Paths.Count) < mimicking
            || (fits.All(fit => fit.LeavesLittle) && Error(paths) < 0.6 * others.Min(Error))
            ? [paths, .. others]
            : [.. others];
    }

    private IEnumerable<ChannelEstimate> WithoutSharedPaths(ChannelProblem problem)
    {
        (AntennaGroup Group, ChannelProblem Problem)[]? parts = ArrayViews.Parts(problem);
        if (problem.Array!.IsCompact)
        {
            yield return OfOne(problem.SeenBy(problem.Array.AsOne));
        }
        else if (parts is null)
        {
            // The atoms of the parts need no outputs of their own.
            var sbl = new CrossPredictiveSbl(dictionary, new() { Seed = options.Seed });
            yield return problem.IsPlain
                ? OfOne(problem.SeenBy(null))
                : Named("cp-sbl", sbl.SolveAny(problem, cancellationToken));
        }
        else if (problem.Blocks.Count > 1)
        {
            // Uncalibrated parts still share their delays.
            yield return WithoutGeometry(problem);
        }

        if (parts is not null)
        {
            yield return Named("panels", EachAlone(problem, parts));
        }
    }

    private ChannelEstimate OfOne(ChannelProblem problem)
    {
        ChannelDictionary own = problem.Array is { } array ? ((PolarDictionary)dictionary).Of(array) : dictionary;
        return new AutoEstimator(own, quiet).SolveAny(problem, cancellationToken);
    }

    private ChannelEstimate WithoutGeometry(ChannelProblem problem) =>
        new GridAuto(problem.SeenBy(null), quiet, cancellationToken).Estimate();

    // Nothing is known of a part that measured nothing, which is taken to be as strong as the others.
    private ChannelEstimate EachAlone(ChannelProblem problem, (AntennaGroup Group, ChannelProblem Problem)[] parts)
    {
        var joined = new GridEstimate(problem);
        ChannelEstimate[] estimates = [.. parts.Select((part, i) =>
        {
            options.Progress?.Report(i / (parts.Length + 1.0));
            return OfOne(part.Problem);
        })];
        for (int point = 0; point < joined.Channels.Length; point++)
        {
            joined.Variances[point].AsSpan().Fill(estimates.Average(each => each.Channels[point].MeanPower()));
            foreach (((AntennaGroup group, _), ChannelEstimate estimate) in parts.Zip(estimates))
            {
                joined.Channels[point].SetRows(group.Slots, estimate.Channels[point]);
                joined.Variances[point].SetRows(group.Slots, estimate.ErrorVariances[point]);
            }
        }

        return estimates[0] with
        {
            Channels = joined.Channels,
            ErrorVariances = joined.Variances,
            Paths = null,
            Converged = estimates.All(each => each.Converged),
            Warnings = [.. estimates.SelectMany(each => each.Warnings).Distinct()],
        };
    }
}
