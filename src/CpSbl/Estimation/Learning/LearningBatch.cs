using CpSbl.Estimation.Measurements;
using CpSbl.Estimation.Preparation;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Learning;

/// <summary>
/// Observations that are read again in each pass, a few at a time. Every fourth is held out, and the others fall into
/// two halves. Results come in the items' order, so no sum depends on the threads.
/// </summary>
internal sealed class LearningBatch : IDisposable
{
    // Two to hold out, and three for each half.
    public const int LeastItems = 8;
    private const int HeldOutEvery = 4;

    private readonly IEnumerable<PilotObservation> observations;
    private readonly Team team;

    public LearningBatch(
        IEnumerable<PilotObservation> observations,
        ChannelDictionary dictionary,
        EstimatorOptions options,
        CancellationToken cancellationToken)
    {
        (this.observations, Dictionary, Options, CancellationToken) =
            (observations, dictionary, options, cancellationToken);
        team = new(Require.Count(options.Threads, Limits.Threads, "threads"));
        foreach (PilotObservation observation in observations)
        {
            cancellationToken.ThrowIfCancellationRequested();
            ObservationChecks.Validate(Require.Given(observation), dictionary.Antennas, dictionary.Array);
            First = Count++ == 0 ? observation : First;
            if (!(observation.FrequenciesHz ?? []).SequenceEqual(First.FrequenciesHz ?? [])
                || observation.OppositePhaseSign != First.OppositePhaseSign)
            {
                throw new InvalidInputException(
                    "frequencies_hz",
                    $"Item {Count} has other frequencies_hz, or another phase sign, than item 1; learn them apart.");
            }
        }

        if (Count < LeastItems)
        {
            throw new InvalidInputException(
                "Y",
                $"Y has {Count} item{(Count == 1 ? "" : "s")}, and learning needs at least {LeastItems}, to hold "
                + "some out. Give a batch of pilots from many places; about 100 channels calibrate an array.");
        }
    }

    public ChannelDictionary Dictionary { get; }

    public EstimatorOptions Options { get; }

    public CancellationToken CancellationToken { get; }

    public int Count { get; }

    public PilotObservation First { get; } = null!;

    public static bool IsHeldOut(int item) => item % HeldOutEvery == HeldOutEvery - 1;

    public static bool IsFitted(int item) => !IsHeldOut(item);

    /// <summary>The number of items, at least some, that hold about this many users' channels.</summary>
    public int ItemsFor(int channels, int least) => Math.Max(least, channels / First.Pilots.Rows);

    /// <summary>
    /// A function of the first few, or all, of the items that pass a test, each with what is known so far.
    /// </summary>
    public IEnumerable<T> Map<T>(
        Site site, Func<int, bool> takes, Func<PilotObservation, T> map, int most = int.MaxValue)
    {
        foreach (PilotObservation[] chunk in observations.Where((_, item) => takes(item)).Take(most).Chunk(
            Options.Threads))
        {
            CancellationToken.ThrowIfCancellationRequested();
            var results = new T[chunk.Length];
            team.For(chunk.Length, i => results[i] = map(site.Apply(chunk[i])));
            foreach (T result in results)
            {
                yield return result;
            }
        }
    }

    /// <summary>An item as a problem in its own units.</summary>
    public PreparedObservation Prepare(PilotObservation observation) => new(
        observation with { AtFrequenciesHz = null, AtTimesSeconds = null },
        Dictionary,
        new() { Normalize = false },
        cancellationToken: CancellationToken);

    /// <summary>
    /// The same for an array that may be far from calibrated. Its structure then says nothing of the noise, which is
    /// taken to be 20 dB under Y where neither the observation nor spare pilots give it.
    /// </summary>
    public PreparedObservation PrepareUncalibrated(PilotObservation observation)
    {
        bool isGiven = observation is not
        {
            NoiseVariance: null, NoiseVarianceBySubcarrier: null, AntennaNoiseVariances: null,
            NoiseCovariance: null, NoiseCovarianceBySubcarrier: null,
        };
        if (isGiven)
        {
            return Prepare(observation);
        }

        ChannelProblem bare = Prepare(observation with { NoiseVariance = 0 }).Problem;
        double noise = NoiseEstimation.FromSparePilots(bare.Blocks) ?? 0.01 * bare.Received.Average(y => y.MeanPower());
        return Prepare(observation with { NoiseVariance = noise });
    }

    public void Dispose() => team.Dispose();
}
