using Keys = CpSbl.Experiments.ScenarioKeys;

namespace CpSbl.Experiments;

/// <summary>
/// Channels and a receiver. Channels, noise, pilots and combiner each have their own random stream, which depends on
/// the seed and the trial alone, so the points of a curve share every draw that their settings allow.
/// </summary>
internal sealed class Scenario
{
    private const int StandardUsers = 5;
    private const int SlotAntennas = 64;

    private readonly IChannelSource source;

    public Scenario(ScenarioSettings settings, InputFiles? files = null)
    {
        files ??= new();
        Settings = settings;
        ChannelFile? file = settings.Model == Keys.FileModel ? ChannelFile.Read(settings, files) : null;
        IReadOnlyList<ChannelPath[]>? rays = settings.Model == Keys.RaysModel ? RayFiles.Read(settings, files) : null;
        AntennaArray positions = ArrayGeometry.Build(settings, files, settings.Is3gpp ? SlotAntennas : file?.Antennas);
        Array = settings.IsDualPolarized ? ArrayGeometry.WithTwoPorts(positions) : positions;
        FrequenciesHz = ScenarioGrid.Frequencies(settings, Array, file?.Subcarriers);
        Terminal = ArrayGeometry.Terminal(settings, Array, file);
        Users = Terminal?.Array.Count ?? Require.Count(
            settings.Count(Keys.Users) ?? file?.Users ?? Math.Min(StandardUsers, rays?.Count ?? StandardUsers),
            Limits.Users, "users");
        Outputs = settings.Count(Keys.Outputs) ?? Array.Count;
        Pattern = ScenarioPilots.Build(settings, Users, FrequenciesHz?.Count ?? 1);
        Grid = ScenarioGrid.Build(settings, Array, FrequenciesHz, Pattern.Symbols);
        RequireFeasibleReceiver();

        Generator = settings.Model == Keys.GeneratorModel ? files.Generators[settings.Needed(Keys.Generator)] : null;
        ChannelGrid sampled = Grid with { Array = positions };
        bool isOpposite = settings.Switch(Keys.OppositePhaseSign) == true;
        IChannelSource single = file is not null ? file.Deal(Array.Count, Users, FrequenciesHz?.Count, isOpposite)
            : rays is not null ? new TracedChannels(rays, Users, sampled, settings.HasPilotPattern || settings.Moves)
            : Generator is not null ? new GeneratedChannels(Generator, this)
            : settings.Model == Keys.KroneckerModel ? new KroneckerChannels(settings, Array, Terminal?.Array)
            : new DrawnChannels(settings, sampled, Terminal);
        source = settings.IsDualPolarized ? new DualPolarisedChannels(single, sampled, Terminal is not null) : single;
        RequireItemsToLearnFrom();
        MinRangeMeters = settings.Switch(Keys.TellMinRange) ?? settings.Model != Keys.ClusteredModel
            ? (single as DrawnChannels)?.MinRangeMeters ?? settings.Number(Keys.MinRangeM)
            : null;

        double step = settings[Keys.PowerSpreadDb] / Math.Max(1, Users - 1);
        double[] powers = [.. Enumerable.Range(0, Users).Select(k => Math.Pow(10, -k * step / 10))];
        double mean = powers.Average();
        UserPowers = [.. powers.Select(power => power / mean)];
    }

    private enum Stream
    {
        Channels,
        Noise,
        Pilots,
        Combiner,
        Methods,
        Data,
        Chains,
    }

    public ScenarioSettings Settings { get; }

    public AntennaArray Array { get; }

    /// <summary>The array whose antennas are the users; null when they are unrelated.</summary>
    public TerminalArray? Terminal { get; }

    /// <summary>The workers of the user's own generator of channels.</summary>
    public WorkerPool? Generator { get; }

    /// <summary>Null when narrowband.</summary>
    public IReadOnlyList<double>? FrequenciesHz { get; }

    /// <summary>The subcarriers' frequencies, or the carrier alone.</summary>
    public IReadOnlyList<double> Tones => Grid.FrequenciesHz;

    public ChannelGrid Grid { get; }

    public IPilotPattern Pattern { get; }

    public int Users { get; }

    /// <summary>The rows of Y.</summary>
    public int Outputs { get; }

    /// <summary>N, the columns of Y.</summary>
    public int PilotLength => Pattern.Symbols;

    /// <summary>Each user's mean power per antenna.</summary>
    public IReadOnlyList<double> UserPowers { get; }

    /// <summary>The nearest source, if the methods are told it.</summary>
    public double? MinRangeMeters { get; }

    /// <summary>At an antenna, or at an output.</summary>
    public double NoiseVariance => Math.Pow(10, -Settings[Keys.SnrDb] / 10);

    /// <summary>The number of further observations from which the methods learn.</summary>
    public int LearningItems => (int)Settings[Keys.LearnFrom];

    /// <summary>
    /// The number of trials after which the channels repeat; null if they never do. A file's last are for learning.
    /// </summary>
    public int? DistinctTrials => source.DistinctTrials - LearningItems;

    /// <inheritdoc cref="IChannelSource.Examples"/>
    public int Examples => source.Examples;

    /// <inheritdoc cref="IChannelSource.MostPaths"/>
    public long MostPaths => source.MostPaths;

    private bool NoiseIsCombined => Settings.Has(Keys.Outputs) && Settings.Text(Keys.NoiseAt) == "antennas";

    /// <summary>The seed for the methods' own random choices.</summary>
    public static long MethodSeed(long seed, int trial) => (long)Random(seed, trial, Stream.Methods).NextBits();

    /// <summary>
    /// Draws a trial. With <paramref name="fixedReceiver"/>, every trial has the first one's P and W.
    /// </summary>
    public Trial Draw(long seed, int trial, bool fixedReceiver = false, CancellationToken cancellationToken = default)
    {
        SeededRandom noiseRandom = Random(seed, trial, Stream.Noise);
        UserChannel[] drawn = source.Draw(Random(seed, trial, Stream.Channels), Turn(trial), Users, cancellationToken);
        Complex[]? gains = ChainErrors.Draw(Settings, Array.Count, Random(seed, 0, Stream.Chains));

        // A factor for each of a terminal's antennas would break the structure that they share.
        double? together = Terminal is null ? null : drawn.Average(user => user.Power);
        UserChannel[] users = [.. drawn
            .Zip(UserPowers, (user, power) => Levelled(user, together ?? user.Power).Times(Math.Sqrt(power)))
            .Select(user => user with { Values = ChainErrors.Apply(gains, user.Values) })];
        ComplexMatrix[] channels = [.. Enumerable.Range(0, Tones.Count * Grid.Times)
            .Select(i => ComplexMatrix.Create(Array.Count, Users, (m, k) => users[k].Values[m, i]))];
        IReadOnlyList<ComplexMatrix> pilots =
            Pattern.Draw(Tones.Count, Random(seed, fixedReceiver ? 0 : trial, Stream.Pilots));
        ComplexMatrix? combiner = DrawCombiner(Random(seed, fixedReceiver ? 0 : trial, Stream.Combiner));

        double variance = NoiseVariance;
        int noiseRows = NoiseIsCombined ? Array.Count : Outputs;
        ComplexMatrix[] received = [.. pilots.Select((p, s) =>
        {
            ComplexMatrix noise = Math.Sqrt(variance) * noiseRandom.Fork(s).ComplexNormal(noiseRows, PilotLength);
            ComplexMatrix sent = Qpsk.FillWithData(p, Random(seed, trial, Stream.Data).Fork(s));
            return Transmit(sent, new(channels, s * Grid.Times, Grid.Times), combiner)
                + (NoiseIsCombined ? combiner! * noise : noise);
        })];

        PilotObservation blind = FrequenciesHz is null
            ? new(received[0], pilots[0])
            : new(received, pilots, FrequenciesHz);
        blind = blind with
        {
            Combiner = combiner,
            TimesSeconds = Grid.TimesSeconds,
            UserPositionsMeters = Terminal?.Array.Positions,
        };
        PilotObservation complete = NoiseIsCombined
            ? blind with { NoiseCovariance = variance * (combiner! * combiner!.Adjoint()) }
            : blind with { NoiseVariance = variance };
        PilotObservation told = Settings.Switch(Keys.TellNoise) == true ? complete : blind;
        return new(trial, users, channels, complete, told) { ChainGains = gains };
    }

    /// <summary>What the methods would be told of a trial that no sweep scores.</summary>
    public PilotObservation DrawToLearnFrom(long seed, int item, CancellationToken cancellationToken) =>
        Draw(seed, -1 - item, cancellationToken: cancellationToken).Observation;

    /// <summary>A channel of unit mean power to learn the covariance from, antennas x subcarriers.</summary>
    public ComplexMatrix Example(int index)
    {
        UserChannel example = source.Example(index);
        return Levelled(example, example.Power).Values;
    }

    /// <inheritdoc cref="IChannelSource.ExamplesIn"/>
    public IEnumerable<int> ExamplesIn(int trial) => source.ExamplesIn(Turn(trial));

    private static SeededRandom Random(long seed, int trial, Stream stream) =>
        new SeededRandom(seed).Fork(trial).Fork((long)stream);

    // W H X on one subcarrier, where H is one matrix or one for each symbol.
    private static ComplexMatrix Transmit(
        ComplexMatrix sent, ArraySegment<ComplexMatrix> channels, ComplexMatrix? combiner)
    {
        if (channels is [var still])
        {
            return (combiner is null ? still : combiner * still) * sent;
        }

        var arrived = ComplexMatrix.Create(channels[0].Rows, sent.Columns, (m, n) =>
        {
            Complex sum = 0;
            for (int k = 0; k < sent.Rows; k++)
            {
                sum += channels[n][m, k] * sent[k, n];
            }

            return sum;
        });
        return combiner is null ? arrived : combiner * arrived;
    }

    // A trial's place among a file's channels. The items to learn from have negative numbers, and count from the end.
    private int Turn(int trial) =>
        DistinctTrials is not { } distinct ? trial : trial < 0 ? distinct + LearningItems + trial : trial % distinct;

    private void RequireItemsToLearnFrom()
    {
        if (LearningItems is > 0 and < LearningBatch.LeastItems || DistinctTrials < 1)
        {
            throw Keys.LearnFrom.Fault(DistinctTrials < 1
                ? $"learn_from is {LearningItems}, which leaves none of the file's {source.DistinctTrials} trials to "
                    + "test on; lower it, or ask for fewer users."
                : $"learn_from is {LearningItems}; it must be 0, or at least {LearningBatch.LeastItems}.");
        }
    }

    private UserChannel Levelled(UserChannel channel, double power) =>
        (Settings.Switch(Keys.UnitPower) ?? (!Settings.IsDrawn || Generator is not null)) && power > 0
            ? channel.Times(1 / Math.Sqrt(power))
            : channel;

    // Drawn row by row, so that more outputs keep the earlier ones.
    private ComplexMatrix? DrawCombiner(SeededRandom random)
    {
        (int columns, int rows) = Settings.Switch(Keys.Subconnected) == true ? ArrayGeometry.Panels(Settings) : (1, 1);
        int panels = columns * rows, combined = Array.Count / panels;
        int perPanel = Settings.IsDualPolarized ? combined / 2 : combined;
        Func<Complex> entry = Settings.Text(Keys.Combiner) switch
        {
            "sign" => () => (2 * random.Next(2)) - 1,
            "qpsk" => () => Qpsk.Draw(random),
            _ => () => Phasor.OfTurns(random.Uniform()),
        };
        return !Settings.Has(Keys.Outputs) ? null : ComplexMatrix.Create(Array.Count, Outputs, (m, output) =>
            m / perPanel % panels == output % panels ? entry() / Math.Sqrt(combined) : 0).Transpose();
    }

    private void RequireFeasibleReceiver()
    {
        if (Settings[Keys.DeadAntennas] >= Array.Count)
        {
            throw Keys.DeadAntennas.Fault($"dead_antennas must be under the number of antennas, {Array.Count}.");
        }

        if (Settings.Model == Keys.KroneckerModel && FrequenciesHz is not null)
        {
            throw Keys.Model.Fault("The kronecker model has no delays; leave out the band, or choose clustered.");
        }

        if (NoiseIsCombined && Outputs > Array.Count)
        {
            throw Keys.Outputs.Fault(
                $"With noise at the antennas, outputs can be at most {Array.Count}, or its covariance is singular.");
        }

        double rows = Math.Max(Array.Count, Outputs);
        double entries = (rows * (((double)Users * Grid.Times) + PilotLength) * Tones.Count)
            + ((double)Users * PilotLength * (Settings.HasPilotPattern ? Tones.Count : 1))
            + (Settings.Has(Keys.Outputs) ? rows * Outputs : 0);
        Limits.RequireMemory(64 * entries, "One trial", "Use fewer antennas, pilots or subcarriers.");
    }
}
