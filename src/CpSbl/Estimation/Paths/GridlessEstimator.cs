using CpSbl.Estimation;
using CpSbl.Estimation.Measurements;
using CpSbl.Estimation.Paths;
using CpSbl.Numerics;

namespace CpSbl;

/// <summary>The options of <see cref="GridlessEstimator"/>.</summary>
public sealed record GridlessOptions : EstimatorOptions
{
    /// <summary>The most paths for one user. It only bounds the time: the data decide how many there are.</summary>
    public int MaxPaths { get; init; } = PathFinder.DefaultMaxPaths;
}

/// <summary>
/// Explains each user's channel by a few spherical waves, h = sum of g a(angles, range), found off any grid by maximum
/// likelihood. It decides their number itself, and reports each with standard errors in <see
/// cref="ChannelEstimate.Paths"/>.
/// </summary>
public sealed class GridlessEstimator : ChannelEstimator
{
    private const string NotSparse = "The search for paths ended at its limit: the channel is not a few paths, or "
        + "noise_var is too small. The method auto serves such channels.";

    private const string MixedPorts = "W or noise_cov mixes the polarisations, so the paths give them one gain, which "
        + "is seldom right. The method auto serves such receivers.";

    private static readonly Key MaxPaths =
        new("max_paths", KeyKind.Integer, PathFinder.DefaultMaxPaths, 1, 256, "the most paths for one user");

    private readonly GridlessOptions options;

    /// <summary>An estimator for one array.</summary>
    /// <param name="array">The receiver.</param>
    /// <param name="options">The options; the defaults serve every channel.</param>
    public GridlessEstimator(AntennaArray array, GridlessOptions? options = null)
        : base(PolarDictionary.For(array), options ??= new())
    {
        MaxPaths.Check(options.MaxPaths);
        this.options = options;
    }

    internal static Method Method { get; } = new(
        "gridless",
        "paths off the grid, with their angles, ranges and errors",
        [MaxPaths],
        setup => new GridlessEstimator(
            setup.Array, setup.Complete(new GridlessOptions { MaxPaths = (int)setup[MaxPaths] })));

    private protected override bool SearchesForFaults => true;

    internal override ChannelEstimate SolveGrid(ChannelProblem problem, CancellationToken cancellationToken) =>
        Solve(problem, cancellationToken);

    internal override ChannelEstimate Solve(ChannelProblem problem, CancellationToken cancellationToken)
    {
        using var team = new Team(options.Threads);
        PathFit[] fits = PathFinder.FitAll(problem, team, options.MaxPaths, cancellationToken, options.Progress);
        return UserEstimate.Join([.. fits.Select(UserEstimate.Of)]) with
        {
            Warnings = problem.Array!.Ports > 1 && !AntennaGroup.AreApart(AntennaGroup.Of(problem, part => part.Port))
                ? [MixedPorts]
                : fits.All(fit => fit.Converged) ? [] : [NotSparse],
        };
    }
}
