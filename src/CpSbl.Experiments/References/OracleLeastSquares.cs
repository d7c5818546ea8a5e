namespace CpSbl.Experiments;

/// <summary>Least squares told where every path comes from. It fits each path's gain on each subcarrier.</summary>
internal sealed class OracleLeastSquares(Scenario scenario)
{
    public static string? WhyUndefined(Scenario scenario) =>
        WhiteReceiver.WhyPathsCannotBeFitted(scenario, unknownsPerPath: 2, subcarriers: 1);

    public Assessment Evaluate(Trial trial, CancellationToken cancellationToken)
    {
        var receiver = new WhiteReceiver(trial);
        IReadOnlyList<int[]> groups = receiver.Groups;
        return Assessment.BeforeChains(scenario.Tones.Select(EstimateSubcarrier), trial);

        ComplexMatrix EstimateSubcarrier(double frequencyHz, int s)
        {
            cancellationToken.ThrowIfCancellationRequested();
            ComplexMatrix matched = receiver.Received[s] * receiver.Pilots.Adjoint();
            var channel = new ComplexMatrix(scenario.Array.Count, scenario.Users);
            foreach (int[] group in groups)
            {
                int[] owners = [.. group.SelectMany(k => trial.Users[k].Paths!.Select(_ => k))];
                Complex[][] responses = [.. group.SelectMany(k => trial.Users[k].Paths!)
                    .Select(path => path.Response(scenario.Array, frequencyHz))];
                var basis = ComplexMatrix.Create(channel.Rows, owners.Length, (m, i) => responses[i][m]);
                ComplexMatrix combined = receiver.Combine(basis), products = combined.Adjoint() * matched;

                // gains = (A^H A)^-1 A^H y
                ComplexMatrix gains = WhiteReceiver.Invert(receiver.Gram(combined, owners))
                    * ComplexMatrix.Create(owners.Length, 1, (i, _) => products[i, owners[i]]);
                channel += basis * ComplexMatrix.Create(
                    owners.Length, scenario.Users, (i, k) => owners[i] == k ? gains[i, 0] : 0);
            }

            return channel;
        }
    }
}
