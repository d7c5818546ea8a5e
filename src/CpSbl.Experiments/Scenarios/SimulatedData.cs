using CpSbl.Files;

namespace CpSbl.Experiments;

/// <summary>A scenario's trials as the variables that <c>estimate</c> reads. All trials share one P and W.</summary>
internal static class SimulatedData
{
    /// <summary>Without <paramref name="trials"/> there is one trial, and no axis for it.</summary>
    public static IReadOnlyList<NamedArray> Draw(
        Scenario scenario, long seed, int? trials, BatchAxes side, Action<double> finished)
    {
        int count = trials ?? 1, tones = scenario.Tones.Count, times = scenario.Grid.Times;
        var received = NumericArray.Zeros(isComplex: true, count, tones, scenario.Outputs, scenario.PilotLength);
        var channels = NumericArray.Zeros(isComplex: true, count, tones, times, scenario.Array.Count, scenario.Users);
        Trial first = scenario.Draw(seed, 0);
        for (int t = 0; t < count; t++)
        {
            Trial trial = t == 0 ? first : scenario.Draw(seed, t, fixedReceiver: true);
            received.Slice(0, t).Set(TrialVariables.Stack(trial.Observation.Received));
            channels.Slice(0, t).Set(TrialVariables.Stack(trial.Channels));
            finished((t + 1.0) / count);
        }

        List<NamedArray> variables = TrialVariables.Of(scenario, first.Observation, side);
        return
        [
            new(Role.Received.Name, Arrange(received)),
            variables[1],
            new(Role.Truth.Name, Arrange(scenario.Grid.TimesSeconds is null ? channels.Slice(2, 0) : channels)),
            .. variables[2..],
        ];

        NumericArray Arrange(NumericArray batch)
        {
            batch = scenario.FrequenciesHz is null ? batch.Slice(1, 0) : batch;
            batch = trials is null ? batch.Slice(0, 0) : batch;
            return batch.FromLeading(side, rank: 2);
        }
    }
}
