using System.Numerics.Tensors;
using CpSbl.Estimation.Clusters;
using CpSbl.Estimation.Grids;
using CpSbl.Estimation.Paths;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Auto;

/// <summary>One candidate's estimate of one user's channel, antennas x subcarriers.</summary>
internal sealed record CandidateFit(ComplexMatrix Channel)
{
    /// <summary>U, atoms x subcarriers, for a dictionary given as a matrix.</summary>
    public ComplexMatrix? Coefficients { get; init; }

    /// <summary>The prior variance of each atom, beside <see cref="Coefficients"/>.</summary>
    public double[]? Weights { get; init; }

    /// <summary>The squared error of an entry, where the candidate's own model gives one.</summary>
    public double ErrorVariance { get; init; }

    /// <summary>The middles of the clusters, if the fit has any. A mean of fits keeps its first one's.</summary>
    public IEnumerable<PropagationPath> Paths { get; init; } = [];

    public static CandidateFit Of(PathFit paths) =>
        new(paths.Channel) { ErrorVariance = Mean(paths.ErrorVariance.AsSpan()) };

    public static CandidateFit Of(ClusterFit clusters)
    {
        var estimate = new GridEstimate(clusters.Users.Problem);
        clusters.Evaluate(estimate, CancellationToken.None);
        return Of(estimate.ToEstimate(), 0) with { Paths = ClusterPaths.Of(clusters) };
    }

    public static CandidateFit Of(ChannelEstimate estimate, int user)
    {
        ComplexMatrix Gather(IReadOnlyList<ComplexMatrix> subcarriers) =>
            ComplexMatrix.Create(subcarriers[0].Rows, subcarriers.Count, (i, s) => subcarriers[s][i, user]);

        return new(Gather(estimate.Channels))
        {
            Coefficients = estimate.Coefficients is null ? null : Gather(estimate.Coefficients),
            Weights = estimate.Weights?.Column(user).ToArray(),
            ErrorVariance = estimate.ErrorVariances.Average(variance => Mean(variance.Column(user))),
        };
    }

    /// <summary>The weighted sum of several fits.</summary>
    public static CandidateFit Mix(IEnumerable<(double Weight, CandidateFit Fit)> parts)
    {
        ComplexMatrix? channel = null, coefficients = null;
        double[]? weights = null;
        double variance = 0;
        foreach ((double weight, CandidateFit fit) in parts)
        {
            AddScaled(weight, fit.Channel, ref channel);
            AddScaled(weight, fit.Coefficients, ref coefficients);
            variance += weight * fit.ErrorVariance;
            if (fit.Weights is not null)
            {
                TensorPrimitives.MultiplyAdd(fit.Weights, weight, weights ??= new double[fit.Weights.Length], weights);
            }
        }

        return parts.First().Fit with
        {
            Channel = channel!,
            Coefficients = coefficients,
            Weights = weights,
            ErrorVariance = variance,
        };
    }

    private static double Mean(ReadOnlySpan<double> values) => TensorPrimitives.Sum(values) / values.Length;

    private static void AddScaled(double factor, ComplexMatrix? term, ref ComplexMatrix? sum)
    {
        if (term is not null)
        {
            sum ??= new(term.Rows, term.Columns);
            TensorPrimitives.MultiplyAdd(term.Parts, factor, sum.Parts, sum.Parts);
        }
    }
}
