namespace CpSbl;

/// <summary>Measurements to fit, all of them or one fold's, with the fits that several candidates or users share.</summary>
internal sealed class Sample
{
    private readonly Lazy<PathFinder> finder;
    private readonly Lazy<PathFit[]> jointPaths;
    private readonly Lazy<ChannelEstimate> crossPredictive;
    private readonly Lazy<ChannelEstimate> leastSquares;
    private readonly Lazy<ComplexMatrix> withSharedSpectrum;
    private readonly Lazy<ComplexMatrix> withEigenmodes;
    private readonly CancellationToken cancellationToken;
    private (int User, PathFit Fit)? latest;

    public Sample(ChannelProblem problem, Spectra spectra, Func<ChannelProblem, ChannelEstimate> fitAtoms, CancellationToken cancellationToken)
    {
        (Problem, Spectra, this.cancellationToken) = (problem, spectra, cancellationToken);
        finder = new(() => new(problem));
        jointPaths = new(() =>
        {
            using var alone = new Team(1);
            return finder.Value.FitAll(alone, PathFinder.DefaultMaxPaths, cancellationToken);
        });
        withSharedSpectrum = new(() => spectra.OverUsers(problem));
        withEigenmodes = new(() => spectra.OverEigenmodes(problem));
        crossPredictive = new(() => fitAtoms(problem));
        leastSquares = new(() => new LeastSquares().Solve(problem, cancellationToken));
    }

    public ChannelProblem Problem { get; }

    public ComplexMatrix? Combiner => Problem.Combiner;

    public Spectra Spectra { get; }

    public ChannelEstimate CrossPredictive => crossPredictive.Value;

    public ChannelEstimate LeastSquares => leastSquares.Value;

    /// <summary>Antennas x users.</summary>
    public ComplexMatrix WithSharedSpectrum => withSharedSpectrum.Value;

    /// <summary>Antennas x users.</summary>
    public ComplexMatrix WithEigenmodes => withEigenmodes.Value;

    /// <summary>One user's share of the measurements.</summary>
    public UserMeasurement this[int user] => Problem.LeastSquares[user];

    /// <summary>A user's paths. Users are served one after another, so only the latest is kept.</summary>
    public PathFit Paths(int user)
    {
        if (latest?.User != user)
        {
            latest = (user, Problem.PilotStructure.IsOrthogonal
                ? finder.Value.Fit(this[user], cancellationToken)
                : jointPaths.Value[user]);
        }

        return latest.Value.Fit;
    }

    public PathFit StrongestPath(int user) => finder.Value.Fit(this[user], cancellationToken, maxPaths: 1);
}
