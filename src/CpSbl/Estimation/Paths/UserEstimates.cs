namespace CpSbl;

/// <summary>One user's channel and its error variance, antennas x subcarriers, with the objective after each iteration.</summary>
internal sealed record UserEstimate(ComplexMatrix Channel, DenseMatrix<double> ErrorVariance, IReadOnlyList<double> Objective);

/// <summary>Gathers the results of methods that work user by user.</summary>
internal static class UserEstimates
{
    /// <summary>The objective is the users' mean; a user who has finished keeps the last value.</summary>
    public static ChannelEstimate Join(IReadOnlyList<UserEstimate> users)
    {
        int antennas = users[0].Channel.Rows, iterations = users.Max(user => user.Objective.Count);
        ComplexMatrix[] channels = [.. Enumerable.Range(0, users[0].Channel.Columns).Select(_ => new ComplexMatrix(antennas, users.Count))];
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
            Iterations = iterations,
            Objective = [.. Enumerable.Range(0, iterations).Select(i => users.Average(user => user.Objective[Math.Min(i, user.Objective.Count - 1)]))],
        };
    }
}
