namespace CpSbl.Experiments;

/// <summary>
/// The LMMSE estimate, told every path's delay, Doppler shift, direction and power: all but its phase. With y = A g + e
/// and gains g of unit variance, g = (A^H A + noise I)^-1 A^H y, jointly for the users who share elements. Uncorrelated
/// antennas each have gains of their own, and share A.
/// </summary>
internal sealed class Genie(Scenario scenario)
{
    private const int MostPaths = 6144;

    private readonly ChannelGrid grid = scenario.Grid;

    public static string? WhyUndefined(Scenario scenario) => WhiteReceiver.WhyPathsAreUnknown(scenario)
        ?? (scenario.Settings.IsTdl
            && (scenario.Settings.Has(ScenarioKeys.Outputs) || ChainErrors.AreIn(scenario.Settings))
            ? "it takes the antennas of a tdl model one by one and alike, but a combiner mixes them and chain errors "
                + "make them differ (lmmse-separable does not)"
            : Groups(scenario).Max(group => group.Length) * scenario.MostPaths is > MostPaths and long paths
            ? $"users who share pilots have {paths} paths together, and it can solve for {MostPaths}"
            : null);

    public Assessment Evaluate(Trial trial, CancellationToken cancellationToken)
    {
        var receiver = new WhiteReceiver(trial);
        var estimates = new ComplexMatrix[scenario.Users];
        foreach (int[] group in Groups(scenario))
        {
            var equations = new GainEquations(trial, receiver, grid, group);
            ComplexMatrix gains = equations.Solve(cancellationToken);
            int first = 0;
            foreach ((int user, PathFactors factors) in group.Zip(equations.Factors))
            {
                estimates[user] = factors.Sum(
                    ComplexMatrix.Create(gains.Columns, factors.Paths.Count, (m, r) => gains[first + r, m]));
                first += factors.Paths.Count;
            }
        }

        return Assessment.OfUsers(estimates, trial);
    }

    private static IEnumerable<int[]> Groups(Scenario scenario) =>
        Enumerable.Range(0, scenario.Users).GroupBy(scenario.Pattern.GroupOf).Select(group => group.ToArray());
}
