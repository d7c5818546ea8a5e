using System.Numerics.Tensors;
using CpSbl.Estimation.Clusters;
using CpSbl.Estimation.Grids;
using CpSbl.Estimation.Linear;
using CpSbl.Estimation.Measurements;
using CpSbl.Estimation.Paths;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Auto;

/// <summary>
/// The default method wherever the channel has delays or Doppler shifts to use. It fits clusters, lets exact paths take
/// their place where those predict as well, and adds back by least squares whatever has no structure.
/// </summary>
internal sealed class GridAuto(ChannelProblem problem, EstimatorOptions options, CancellationToken cancellationToken)
{
    // A joint fit of paths costs the square of their number, and beyond this many a user, clusters lose little.
    private const int MostPaths = 16;

    private readonly GridEstimate estimate = new(problem);
    private readonly Dictionary<Candidate, double[]> weights =
        Candidates.All.ToDictionary(candidate => candidate, _ => new double[problem.Users]);

    public ChannelEstimate Estimate()
    {
        var finder = new ClusterFinder(problem, options, cancellationToken);
        var results = new (PropagationPath[] Paths, double Freedom, bool Converged)[finder.Fits.Length];
        using var team = new Team(options.Threads);
        team.For(results.Length, g => results[g] = ByPaths(finder.Fits[g]) ?? ByClusters(finder.Fits[g]));
        return estimate.ToEstimate() with
        {
            Paths =
                problem.Array is null ? null : [.. results.SelectMany(each => each.Paths).OrderBy(path => path.User)],
            CandidateWeights = Candidates.Weights(problem.Users, (candidate, k) => weights[candidate][k]),
            LeftOut = new() { JunkSubcarriers = finder.Junk },
            Iterations = 1,
            Objective = [results.Sum(each => each.Freedom) / finder.Fits.Sum(fit => fit.Users.Problem.Entries)],
            Converged = results.All(each => each.Converged),
            Warnings = [.. finder.Fits.Select(DelayWindow.Doubt).OfType<string>().Take(1)],
        };
    }

    private (PropagationPath[], double, bool)? ByPaths(ClusterFit fit)
    {
        (int[] users, double noise) = (fit.Users.Users, problem.NoiseVariance);
        double freedom = fit.Clusters.Sum(cluster => cluster.Freedom(fit.Pursuit.Noise));
        int count = fit.Clusters.Count, wide = fit.Clusters.Count(cluster => !cluster.Shape.IsPath);

        // A few paths that overlap can pass for wide clusters. Scattering makes many, or trails off into the noise.
        int weak = fit.Clusters.Count(cluster => cluster.Evidence < ShapePrior.Decisive);
        bool scatters = wide > count / 2 && (wide > MostPaths * users.Length / 2 || weak > users.Length);

        // From a tenth of a turn, squint that was judged wrongly widens clusters too.
        scatters &= fit.Pursuit.Set.Model.SquintTurns < 0.1;
        if (problem.Array is null || count > MostPaths * users.Length || scatters)
        {
            return null;
        }

        (Pursuit pursuit, Func<PathFit[]> report) = PathFinder.FitTogether(
            fit.Users, Math.Min(MostPaths, 2 + (int)(1.5 * freedom / users.Length)), cancellationToken);

        // Both are charged as paths are: for each place that they chose, what noise alone could have explained there.
        double ofClusters = (fit.Pursuit.Set.Misfit / noise) + (2 * (freedom - count)) + (pursuit.Threshold * count);

        // Paths get the benefit of one more, and of another that a wide cluster may hide, unless one has no direction.
        int benefit = fit.Clusters.Any(cluster => cluster.Shape.IsWhite) ? 0 : 1 + Math.Sign(wide);
        if (!pursuit.Converged || pursuit.Criterion > ofClusters + (benefit * pursuit.Threshold))
        {
            return null;
        }

        PathFit[] fits = report();
        foreach ((int k, PathFit paths) in users.Zip(fits))
        {
            weights[Candidates.Paths][k] = 1;
            for (int point = 0; point < estimate.Channels.Length; point++)
            {
                paths.Channel.Column(point).CopyTo(estimate.Channels[point].Column(k));
                paths.ErrorVariance.Column(point).CopyTo(estimate.Variances[point].Column(k));
            }
        }

        return ([.. users.Zip(fits).SelectMany(each => each.Second.PathsOf(each.First))],
            fits.Sum(each => each.DegreesOfFreedom), true);
    }

    private (PropagationPath[], double, bool) ByClusters(ClusterFit fit)
    {
        fit.Pursuit.AddDoubtful();
        (ClusterSet set, ChannelProblem own) = (fit.Pursuit.Set, fit.Users.Problem);
        double freedom = fit.Clusters.Sum(cluster => cluster.Freedom(fit.Pursuit.Noise) + 1);
        double excess = UnitNoise.Excess(set.Misfit / own.NoiseVariance, own.Entries, freedom);
        fit.Evaluate(estimate, cancellationToken);
        double rest = excess > 0 ? AddRest(fit, excess) : 0;
        foreach ((int place, int k) in fit.Users.Users.Index())
        {
            double energy = fit.Clusters.Where(each => each.Shape.Tap.User == place).Sum(each => each.Energy);
            double total = energy + rest;
            weights[Candidates.Clusters][k] = total > 0 ? energy / total : 0;
            weights[Candidates.White][k] = total > 0 ? rest / total : 0;
            weights[Candidates.Zero][k] = total > 0 ? 0 : 1;
        }

        return ([.. ClusterPaths.Of(fit)], freedom + (own.Entries * excess / (1 + excess)), fit.Pursuit.Converged);
    }

    // A residual above the noise is channel that has no structure, and a Wiener filter of its least-squares estimate
    // is all that can be had of it. Returns that part's energy for each user.
    private double AddRest(ClusterFit fit, double excess)
    {
        (ChannelProblem own, ElementGrid grid) = (fit.Users.Problem, fit.Pursuit.Set.Model.Grid);
        int next = 0;
        ComplexMatrix Left(int count) =>
            fit.Pursuit.Set.Residual.ColumnRange((next += count) - count, count).ToMatrix();
        ChannelProblem left =
            own.With(own.Blocks.Select(block => block with { Received = Left(block.Received.Columns) }));
        double share = excess / (1 + excess), energy = excess * own.NoiseVariance * own.Entries;
        double power = energy / (grid.PilotEnergies.Sum() * grid.Combining.Energy);
        new GridLeastSquares(fit.Users with { Problem = left }) { Extrapolates = false }
            .AddTo(estimate, share, cancellationToken);
        foreach (DenseMatrix<double> variance in estimate.Variances)
        {
            foreach (int k in fit.Users.Users)
            {
                TensorPrimitives.Add(variance.Column(k), (1 - share) * (1 - share) * power, variance.Column(k));
            }
        }

        return share * energy / fit.Users.Users.Length;
    }
}
