using CpSbl.Files;
using Keys = CpSbl.Experiments.ScenarioKeys;

namespace CpSbl.Experiments;

/// <summary>Channels from a user's own function, which draws all the users of a trial in one call.</summary>
internal sealed class GeneratedChannels(WorkerPool workers, Scenario scenario) : IChannelSource
{
    public int? DistinctTrials => null;

    public int Examples => DrawnChannels.ExamplesFor(scenario.Grid);

    public int MostPaths => 0;

    public UserChannel[] Draw(SeededRandom random, int trial, int users, CancellationToken cancellationToken)
    {
        var request = new Request(workers.Code, TrialVariables.OfGrid(scenario), (long)random.NextBits());
        request.Set(Keys.Antennas.Name, (long)scenario.Array.Count);
        request.Set(Keys.Users.Name, (long)users);
        foreach ((Key key, object value) in scenario.Settings.Given.Where(given => Keys.IsGenerators(given.Key)))
        {
            request.Set(key.Name.Split('.', 2)[1], key.Kind == KeyKind.Integer ? (long)(double)value : value);
        }

        try
        {
            Answer answer = workers.Call(request, cancellationToken);
            bool isBare = answer.Find(Role.Truth.Name) is null && answer.Find(OutputField.Channel) is not null;
            ComplexMatrix[] channels = answer.Channels(isBare ? OutputField.Channel : Role.Truth.Name, scenario);
            UserChannel[] drawn = [.. Enumerable.Range(0, users).Select(k => new UserChannel(
                ComplexMatrix.Create(scenario.Array.Count, channels.Length, (m, i) => channels[i][m, k]), null))];
            return Array.TrueForAll(drawn, user => double.IsNormal(user.Power))
                ? drawn
                : throw new WorkerFailedException("A user's channel is all zero, or holds NaN or infinity.");
        }
        catch (Exception fault) when (fault is WorkerFailedException or InvalidInputException)
        {
            throw new WorkerFailedException(
                $"The generator failed: {fault.Message.Replace(OutputField.Channel, Role.Truth.Name)}");
        }
    }

    public UserChannel Example(int index) =>
        Draw(new(index), index, scenario.Users, workers.RunToken)[index % scenario.Users];

    public IEnumerable<int> ExamplesIn(int trial) => [];
}
