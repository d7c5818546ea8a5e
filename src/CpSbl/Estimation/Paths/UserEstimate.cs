using CpSbl.Numerics;

namespace CpSbl.Estimation.Paths;

/// <summary>
/// One user's channel and its error variance, antennas x subcarriers, with the objective after each iteration.
/// </summary>
internal sealed record UserEstimate(
    ComplexMatrix Channel, DenseMatrix<double> ErrorVariance, IReadOnlyList<double> Objective)
{
    public IReadOnlyList<PropagationPath>? Paths { get; init; }

    public bool Converged { get; init; } = true;

    public static UserEstimate Of(PathFit fit) =>
        new(fit.Channel, fit.ErrorVariance, fit.Objective) { Paths = fit.Paths, Converged = fit.Converged };

    /// <summary>
    /// All users' estimate. Its objective is their mean, in which a user who has finished keeps the last value.
    /// </summary>
    public static ChannelEstimate Join(IReadOnlyList<UserEstimate> users)
    {
        int antennas = users[0].Channel.Rows, iterations = users.Max(user => user.Objective.Count);
        ComplexMatrix[] channels =
            [.. Enumerable.Range(0, users[0].Channel.Columns).Select(_ => new ComplexMatrix(antennas, users.Count))];
        DenseMatrix<double>[] variances = [.. channels.Select(_ => new DenseMatrix<double>(antennas, users.Count))];
        for (int s = 0; s < channels.Length; s++)
        {
            for (int k = 0; k < users.Count; k++)
            {
                users[k].Channel.Column(s).CopyTo(channels[s].Column(k));
                users[k].ErrorVariance.Column(s).CopyTo(variances[s].Column(k));
            }
        }

        return new(channels, variances)
        {
            Paths = users[0].Paths is null ? null
                : [.. users.SelectMany((user, k) => user.Paths!.Select(path => path with { User = k }))],
            Iterations = iterations,
            Objective = [.. Enumerable.Range(0, iterations)
                .Select(i => users.Average(user => user.Objective[Math.Min(i, user.Objective.Count - 1)]))],
            Converged = users.All(user => user.Converged),
        };
    }
}
