using CpSbl.Files;

namespace CpSbl.Experiments;

/// <summary>A user's own method at one point. It is sent the observation, and nothing else of a trial.</summary>
internal sealed class OwnMethod(WorkerPool workers, Scenario scenario)
{
    public Assessment Evaluate(Trial trial, PilotObservation told, long seed, CancellationToken cancellationToken)
    {
        Answer answer = workers.Call(
            new(workers.Code, TrialVariables.Of(scenario, told, workers.Code.Side), seed), cancellationToken);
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
