using System.Collections.Concurrent;
using Keys = CpSbl.Experiments.ScenarioKeys;

namespace CpSbl.Experiments;

/// <summary>The sum of h h^H over a scenario's examples, found once for all points that share their channels.</summary>
internal sealed class CovarianceCache
{
    private const int BatchSize = 256;

    private static readonly Key[] ReceiverKeys =
    [
        Keys.SnrDb, Keys.Users, Keys.Pilots, Keys.PilotType, Keys.PowerSpreadDb, Keys.Outputs, Keys.Combiner,
        Keys.NoiseAt, Keys.TellNoise, Keys.TellMinRange, Keys.Subconnected, Keys.ChainPhaseDeg, Keys.ChainGainDb,
        Keys.DeadAntennas, Keys.LearnFrom,
    ];

    private readonly ConcurrentDictionary<string, Lazy<ComplexMatrix>> sums = new();

    /// <summary>
    /// The covariance of one user's stacked subcarriers, from every example that is not in the trial.
    /// </summary>
    public ComplexMatrix Without(int trial, Scenario scenario, CancellationToken cancellationToken)
    {
        string channels = string.Join('\n', scenario.Settings.Given.ExceptBy(ReceiverKeys, given => given.Key)
            .Select(given => $"{given.Key.Name} {Key.Show(given.Value)}"));
        ComplexMatrix all = sums.GetOrAdd(channels, _ => new(() => Sum(Enumerable.Range(0, scenario.Examples)))).Value;
        int[] own = [.. scenario.ExamplesIn(trial)];
        return 1.0 / (scenario.Examples - own.Length) * (own.Length == 0 ? all : all - Sum(own));

        ComplexMatrix Sum(IEnumerable<int> examples)
        {
            int size = scenario.Array.Count * scenario.Tones.Count;
            var sum = new SplitMatrix<double>(size, size);
            foreach (int[] batch in examples.Chunk(BatchSize))
            {
                var columns = new SplitMatrix<double>(size, batch.Length);
                for (int j = 0; j < batch.Length; j++)
                {
                    cancellationToken.ThrowIfCancellationRequested();
                    columns[j].CopyFrom(scenario.Example(batch[j]).AsSpan());
                }

                Gemm<double>.Add(1, columns, Form.Plain, columns, Form.Adjoint, sum, lowerOnly: true);
            }

            sum.MirrorLower();
            return sum.ToMatrix();
        }
    }
}
