namespace CpSbl.Files;

/// <summary>
/// Means and warnings over a batch's estimates, which may come from any thread. Items are summed in their own order,
/// whichever ends first, so that no digit depends on the threads.
/// </summary>
internal sealed class BatchSummary(ObservationBatch batch)
{
    private const int WarningsKept = 20;

    private readonly List<string> warnings = [.. Doubts.About(batch)];
    private readonly Dictionary<int, Item> waiting = [];
    private readonly Dictionary<string, double> candidates = [];
    private readonly SortedSet<int> junk = [];
    private readonly SortedDictionary<int, AntennaFault> faulty = [];
    private double error, power, noise, iterations;
    private double? paths;
    private int summed, unconverged;

    /// <summary>Each warning once; those about the input are here from the start.</summary>
    public IReadOnlyList<string> Warnings => unconverged == 0 ? warnings :
    [
        .. warnings,
        "The method reached a limit of steps before its tolerance"
            + (batch.Count > 1 ? $" on {unconverged} of {batch.Count} items, which 'converged' marks." : "."),
    ];

    /// <summary>The sum of the squared errors over the sum of the squared channels; null without H.</summary>
    public double? Nmse => batch.Shapes[Role.Truth] is null ? null : error / power;

    public double NoiseVariance => noise / batch.Count;

    public bool NoiseWasGiven => (batch.Shapes[Role.NoiseVariance] ?? batch.Shapes[Role.NoiseCovariance]) is not null;

    public double Iterations => iterations / batch.Count;

    public bool Converged => unconverged == 0;

    public double? PathsPerUser => paths / batch.Count / batch.Shapes.Users;

    /// <summary>The entries of Y that hold NaN where a pilot was sent. This and the next two sum the items.</summary>
    public long NanEntries { get; private set; }

    public long ZeroAntennas { get; private set; }

    public long ZeroSubcarriers { get; private set; }

    /// <summary>The subcarriers, counted from 0, that hold junk in any item.</summary>
    public IReadOnlyCollection<int> JunkSubcarriers => junk;

    /// <summary>For each fault, its name and the antennas, counted from 0, that were first found with it.</summary>
    public IEnumerable<(string Kind, int[] Antennas)> FaultyAntennas => Enum.GetValues<AntennaFault>().Select(
        kind => (kind.ToString().ToLowerInvariant(), faulty.Keys.Where(antenna => faulty[antenna] == kind).ToArray()));

    /// <summary>The counts under the names that scripts read.</summary>
    public (string Name, long Count)[] Unmeasured =>
        [("nan_entries", NanEntries), ("zero_antennas", ZeroAntennas), ("zero_subcarriers", ZeroSubcarriers)];

    /// <summary>Each candidate's mean weight, largest first.</summary>
    public IEnumerable<(string Name, double Weight)> CandidateWeights => candidates
        .OrderByDescending(candidate => candidate.Value)
        .Select(candidate => (candidate.Key, candidate.Value / batch.Count / batch.Shapes.Users));

    public void Add(int item, ChannelEstimate estimate)
    {
        (double itemError, double itemPower) = (0, 0);
        foreach ((ComplexMatrix truth, ComplexMatrix channel) in batch.Truth(item).Zip(estimate.Channels))
        {
            itemError += (truth - channel).SquaredNorm();
            itemPower += truth.SquaredNorm();
        }

        lock (waiting)
        {
            waiting[item] = new(
                estimate with { Channels = [], ErrorVariances = [], Coefficients = null, Weights = null },
                itemError,
                itemPower);
            for (; waiting.Remove(summed, out Item? next); summed++)
            {
                Count(next);
            }
        }
    }

    // Items give one warning with different numbers in it.
    private static string Kind(string warning) => string.Concat(warning.Take(24).Where(char.IsLetter))
        + string.Concat(warning.TakeLast(24).Where(char.IsLetter));

    private void Count(Item item)
    {
        ChannelEstimate estimate = item.Estimate;
        error += item.Error;
        power += item.Power;
        noise += estimate.NoiseVariance;
        iterations += estimate.Iterations;
        paths = estimate.Paths is null ? paths : (paths ?? 0) + estimate.Paths.Count;
        unconverged += estimate.Converged ? 0 : 1;
        NanEntries += estimate.LeftOut.MissingEntries;
        ZeroAntennas += estimate.LeftOut.ZeroAntennas.Count;
        ZeroSubcarriers += estimate.LeftOut.ZeroSubcarriers.Count;
        foreach ((int antenna, AntennaFault fault) in estimate.LeftOut.FaultyAntennas)
        {
            faulty.TryAdd(antenna, fault);
        }

        junk.UnionWith(estimate.LeftOut.JunkSubcarriers);
        warnings.AddRange(
            [.. estimate.Warnings.ExceptBy(warnings.Select(Kind), Kind).Take(WarningsKept - warnings.Count)]);
        foreach ((string name, IReadOnlyList<double> weights) in estimate.CandidateWeights?.AsEnumerable() ?? [])
        {
            candidates[name] = candidates.GetValueOrDefault(name) + weights.Sum();
        }
    }

    private sealed record Item(ChannelEstimate Estimate, double Error, double Power);
}
