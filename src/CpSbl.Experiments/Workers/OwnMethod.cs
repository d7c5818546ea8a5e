using CpSbl.Files;

namespace CpSbl.Experiments;

/// <summary>A user's own method at one point. Of a trial it is sent the observation, and nothing else.</summary>
internal sealed class OwnMethod(WorkerPool workers, Scenario scenario)
{
    public Assessment Evaluate(Trial trial, Site? site, long seed, CancellationToken cancellationToken)
    {
        IEnumerable<NamedArray> learnt = site is null ? [] : SiteFile.ToArrays(site, workers.Code.Side)
            .IntersectBy(Role.All.Select(role => role.Name), array => array.Name);
        var request = new Request(
            workers.Code, TrialVariables.Of(scenario, trial.Observation, workers.Code.Side).Concat(learnt), seed);
        Answer answer = workers.Call(request, cancellationToken);
        return Assessment.Of(answer.Channels(OutputField.Channel, scenario), trial) with
        {
            Seconds = answer.Seconds,
            ReportedError = answer.Find("H_var") is null
                ? double.NaN
                : answer.Channels("H_var", scenario).Sum(variance => variance.AsSpan().ToArray().Sum(v => v.Real)),
            Sources = Sources(answer),
        };
    }

    // As estimate writes them: paths x users, padded with NaN.
    private SourceLocation[][]? Sources(Answer answer)
    {
        if (answer.Find("path_azimuth_rad") is not { } azimuths || answer.Find("path_range_m") is null)
        {
            return null;
        }

        int users = scenario.Users;
        double[] azimuth = Read("path_azimuth_rad"), elevation = Read("path_elevation_rad");
        double[] range = Read("path_range_m");
        return [.. Enumerable.Range(0, users).Select(user => Enumerable.Range(0, azimuth.Length)
            .Where(i => i % users == user && double.IsFinite(azimuth[i] + elevation[i]) && range[i] > 0)
            .Select(i => new SourceLocation(azimuth[i], elevation[i], range[i])).ToArray())];

        double[] Read(string name) => answer.Find(name) is not { } array ? new double[azimuths.Count]
            : array.Count == azimuths.Count && (users == 1 || array.Shape is [.., int last] && last == users)
                ? array.ToReal()
                : throw new WorkerFailedException(
                    $"{name} is {array.ShapePhrase}; the paths' arrays must share one shape, paths x {users} users.");
    }
}
