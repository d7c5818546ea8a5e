using CpSbl.Estimation.Clusters;
using CpSbl.Estimation.Measurements;
using CpSbl.Estimation.Paths;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Auto;

/// <summary>Measurements to fit, all of them or one fold's, with the fits that candidates or users share.</summary>
/// <param name="problem">The measurements.</param>
/// <param name="spectra">The receiver's filters.</param>
/// <param name="fitAtoms">Runs CP-SBL.</param>
/// <param name="cancellationToken">Stops any fit.</param>
internal sealed class Sample(
    ChannelProblem problem,
    Spectra spectra,
    Func<ChannelProblem, ChannelEstimate> fitAtoms,
    CancellationToken cancellationToken)
{
    private PathFit[]? jointPaths;

    public ChannelProblem Problem => problem;

    public ComplexMatrix? Combiner => problem.Combiner;

    public Spectra Spectra => spectra;

    public ChannelEstimate CrossPredictive => field ??= fitAtoms(problem);

    public ChannelEstimate LeastSquares => field ??= new LeastSquares().Solve(problem, cancellationToken);

    /// <summary>Antennas x users.</summary>
    public ComplexMatrix WithEigenmodes => field ??= spectra.OverEigenmodes(problem);

    private PathFinder Finder => field ??= new(problem) { GivesUp = true };

    /// <summary>One user's share of the measurements.</summary>
    public UserMeasurement this[int user] => problem.LeastSquares[user];

    /// <summary>What an estimate of a user's channel leaves of their measurements.</summary>
    public UserMeasurement Rest(int user, ComplexMatrix channel) =>
        this[user] with { Values = this[user].Values - problem.Combine(channel) };

    public Sample With(ChannelProblem other) => new(other, spectra, fitAtoms, cancellationToken);

    /// <summary>A user's paths.</summary>
    public PathFit Paths(int user)
    {
        if (problem.PilotStructure.IsOrthogonal)
        {
            return Finder.Fit(this[user], cancellationToken);
        }

        using var alone = new Team(1);
        return (jointPaths ??= PathFinder.FitAll(problem, alone, PathFinder.DefaultMaxPaths, cancellationToken))[user];
    }

    /// <summary>A user's clusters, in a narrowband problem.</summary>
    public ClusterFit Clusters(int user)
    {
        ChannelProblem own = problem.With([this[user].Values], ComplexMatrix.Identity(1), this[user].NoiseVariance);
        var pursuit = new ClusterPursuit(own, cancellationToken);
        pursuit.Run(giveUp: () => false);
        pursuit.AddDoubtful();
        return new(new([0], own), pursuit);
    }
}
