using CpSbl.Files;

namespace CpSbl.Experiments;

/// <summary>What a user's code returned from one call.</summary>
/// <param name="File">Its arrays.</param>
/// <param name="Side">Where it has the axes of subcarriers and times.</param>
/// <param name="RoundTripSeconds">From the request to the answer.</param>
internal sealed record Answer(DataFile File, BatchAxes Side, double RoundTripSeconds)
{
    /// <summary>The time that the code says it took, which leaves out the exchange.</summary>
    public double Seconds => Find("seconds") is { Count: 1 } said && said.ToReal()[0] is >= 0 and < 1e9 and var seconds
        ? seconds
        : RoundTripSeconds;

    public NumericArray? Find(string name) => File.Find(name)?.Array;

    /// <summary>An M x K matrix for each of the scenario's subcarriers and times.</summary>
    public ComplexMatrix[] Channels(string name, Scenario scenario)
    {
        NumericArray array = (File.Arrays is [var only] && only.Name != "seconds" ? only.Array : Find(name))
            ?? throw new WorkerFailedException($"The answer has no {name}; it holds {File.Contents}.");
        (int antennas, int users) = (scenario.Array.Count, scenario.Users);
        (string Name, int Length)[] further =
        [
            .. scenario.FrequenciesHz is { } tones ? [("subcarriers", tones.Count)] : Array.Empty<(string, int)>(),
            .. scenario.Grid.TimesSeconds is { } times ? [("symbols", times.Count)] : Array.Empty<(string, int)>(),
        ];
        (string Name, int Length)[] matrix = [("antennas", antennas), ("users", users)];
        (string Name, int Length)[] axes =
            Side == BatchAxes.Leading ? [.. further, .. matrix] : [.. matrix, .. Enumerable.Reverse(further)];

        // Languages add and drop axes of length 1 as they please.
        if (!array.Squeeze().Shape.SequenceEqual(axes.Select(axis => axis.Length).Where(length => length != 1)))
        {
            throw new WorkerFailedException(
                $"{name} is {array.ShapePhrase}, but must be {string.Join(" x ", axes.Select(axis => axis.Length))} "
                + $"({string.Join(" x ", axes.Select(axis => axis.Name))}).");
        }

        bool isByColumn = Side == BatchAxes.Trailing;
        Complex[] values = (isByColumn ? array.Transpose() : array).ToComplex();
        return [.. Enumerable.Range(0, values.Length / antennas / users).Select(i => ComplexMatrix.Create(
            antennas, users,
            (m, k) => values[(i * antennas * users) + (isByColumn ? (k * antennas) + m : (m * users) + k)]))];
    }
}
