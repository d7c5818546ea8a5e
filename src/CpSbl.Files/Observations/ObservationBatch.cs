namespace CpSbl.Files;

/// <summary>
/// A user's variables as a batch of observations, each read when it is asked for. Safe for many threads.
/// </summary>
internal sealed class ObservationBatch
{
    private readonly bool oppositePhaseSign;
    private readonly Lazy<ChannelDictionary>? sharedDictionary;

    private ObservationBatch(VariableSet variables, bool oppositePhaseSign)
    {
        (Variables, Shapes, this.oppositePhaseSign) = (variables, new(variables), oppositePhaseSign);
        Role[] geometry =
        [
            Role.Dictionary, Role.Carrier, Role.Spacing, Role.Positions, Role.Polarization, Role.WaveSpeed,
            Role.MinRange, Role.Frequencies,
        ];
        sharedDictionary = geometry.All(role => Shapes[role]?.IsShared ?? true) ? new(() => BuildDictionary(0)) : null;
        if (Shapes[Role.Spacing] is not null && Shapes[Role.Positions] is not null)
        {
            throw new InvalidInputException("spacing_m", "Both spacing_m and positions_m are given; keep one of them.");
        }
    }

    public VariableSet Variables { get; }

    public Shapes Shapes { get; }

    public int Count => Shapes.Batch.Count;

    public bool SharesArray => sharedDictionary is not null;

    /// <summary>Checks the shapes and the first item. <see cref="Check"/> does the rest.</summary>
    public static ObservationBatch Open(VariableSet variables, bool oppositePhaseSign = false)
    {
        ObservationBatch? batch = null;
        try
        {
            batch = new(variables, oppositePhaseSign);
            batch.CheckItem(0);
            return batch;
        }
        catch (InvalidInputException fault)
        {
            throw fault.Variable is not null && LayoutHints.For(variables, Fits) is { } hint
                ? variables.Blame(new(variables.Measured.Role.Name, $"{hint} As it is read now, {fault.Message}"))
                : batch?.Blame(fault, 0) ?? variables.Blame(fault);
        }
    }

    /// <summary>Refuses bad input anywhere in the batch, in the time that it takes to read it.</summary>
    public void Check(CancellationToken cancellationToken)
    {
        for (int item = 1; item < Count; item++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            try
            {
                CheckItem(item);
            }
            catch (InvalidInputException fault)
            {
                throw Blame(fault, item);
            }
        }
    }

    public PilotObservation Observation(int item)
    {
        (ComplexMatrix[] received, ComplexMatrix[] pilots) = Shapes[Role.NoisyChannel] is { } channel
            ? AsPilots(channel.Matrices(item))
            : (Shapes[Role.Received]!.Matrices(item), Shapes[Role.Pilots]!.Matrices(item));
        PilotObservation observation = Shapes[Role.Frequencies]?.Reals(item) is not { } frequencies
            ? new(received[0], pilots[0])
            : pilots is [var shared] ? new(received, shared, frequencies) : new(received, pilots, frequencies);
        double[]? variances = Shapes[Role.NoiseVariance]?.Numbers(item), times = Shapes[Role.Times]?.Reals(item);
        ComplexMatrix[]? covariances = Shapes[Role.NoiseCovariance]?.Matrices(item);
        ComplexMatrix[]? combiners = Shapes[Role.Combiner]?.Matrices(item);
        Complex[][]? chains =
            Shapes[Role.Calibration]?.Matrices(item).Select(each => each.AsSpan().ToArray()).ToArray();
        bool repeatsTimes = times is not null && times.Length < Shapes.PilotLength;
        return observation with
        {
            TimesSeconds = repeatsTimes ? [.. times!.SelectMany(time => Enumerable.Repeat(time, Shapes.Users))] : times,
            AtTimesSeconds = Shapes[Role.WantedTimes]?.Reals(item) ?? (repeatsTimes ? times : null),
            AtFrequenciesHz = Shapes[Role.WantedFrequencies]?.Reals(item),
            NoiseVariance = variances is [var variance] ? variance : null,
            NoiseVarianceBySubcarrier = variances?.Length > 1 ? variances : null,
            NoiseCovariance = covariances is [var covariance] ? covariance : null,
            NoiseCovarianceBySubcarrier = covariances?.Length > 1 ? covariances : null,
            Combiner = combiners is [var combiner] ? combiner : null,
            CombinerBySubcarrier = combiners?.Length > 1 ? combiners : null,
            Calibration = chains is [var gains] ? gains : null,
            CalibrationBySubcarrier = chains?.Length > 1 ? chains : null,
            AntennaNoiseVariances = Shapes[Role.AntennaNoise]?.Reals(item),
            ChannelCovariance = Shapes[Role.ChannelCovariance]?.Matrix(item),
            UserCovariance = Shapes[Role.UserCovariance]?.Matrix(item),
            UserPositionsMeters = Points(Role.UserPositions, item),
            TransmitPower = Number(Role.Power, item) ?? 1,
            OppositePhaseSign = oppositePhaseSign,
        };
    }

    public ChannelDictionary Dictionary(int item) => sharedDictionary?.Value ?? BuildDictionary(item);

    /// <summary>H for each of an estimate's channels, read as it is asked for; none if it was not given.</summary>
    public IEnumerable<ComplexMatrix> Truth(int item) => Shapes[Role.Truth]?.Stream(item) ?? [];

    /// <summary>The fault with its file, and its item if the variable has a value for each.</summary>
    public InvalidInputException Blame(InvalidInputException fault, int item) => Variables.Blame(
        fault,
        Count > 1 && Role.All.Any(role => role.Name == fault.Variable && Shapes[role] is { IsShared: false })
            ? $"item {item + 1} of {Count}"
            : "");

    private static bool Fits(VariableSet variables)
    {
        try
        {
            new ObservationBatch(variables, oppositePhaseSign: false).CheckItem(0);
            return true;
        }
        catch (InvalidInputException)
        {
            return false;
        }
    }

    // H_ls as Y with P = I; a subcarrier's snapshots stand side by side.
    private (ComplexMatrix[] Received, ComplexMatrix[] Pilots) AsPilots(ComplexMatrix[] channels)
    {
        (int users, int symbols) = (Shapes.Users, Shapes.PilotLength);
        return (
            [.. channels.Chunk(Shapes.Snapshots ?? 1).Select(snapshots => snapshots is [var only]
                ? only
                : ComplexMatrix.Create(Shapes.Outputs, symbols, (m, n) => snapshots[n / users][m, n % users]))],
            [ComplexMatrix.Create(users, symbols, (k, n) => n % users == k ? 1 : 0)]);
    }

    private void CheckItem(int item)
    {
        PilotObservation observation = Observation(item);

        // W and the frequencies are checked first, so that their faults are not laid on the geometry that they imply.
        ObservationChecks.Validate(observation, null, null);
        ChannelDictionary dictionary = Dictionary(item);
        ObservationChecks.Validate(observation, dictionary.Antennas, dictionary.Array);
        if (item > 0 && Shapes[Role.NoiseCovariance] is { IsShared: false })
        {
            _ = Whitening.Apply(observation);
        }

        if (Shapes[Role.MinRange] is { IsShared: false })
        {
            _ = dictionary.Grid(Shapes.Batch.Subcarriers > 1, () => double.PositiveInfinity);
        }

        RequireShape(Role.Truth, Shapes.Antennas, Shapes.Users, "antennas x users");
        foreach (ComplexMatrix channel in Shapes[Role.Truth]?.Stored(item) ?? [])
        {
            Require.Finite(channel, Role.Truth.Name);
        }
    }

    private ChannelDictionary BuildDictionary(int item)
    {
        if (Shapes[Role.Dictionary] is { } atoms)
        {
            RequireShape(Role.Dictionary, Shapes.Antennas, null, "antennas x atoms");
            return ChannelDictionary.FromMatrix(atoms.Matrix(item));
        }

        // Without a carrier, lengths are in wavelengths, whatever the speed.
        double? carrier = Number(Role.Carrier, item) ?? Shapes[Role.Frequencies]?.Reals(item).Average();
        double? speed = carrier is not null && Number(Role.WaveSpeed, item) is { } given
            ? Require.Positive(given, Role.WaveSpeed.Name)
            : null;
        int count = Shapes.Antennas;
        RequireShape(Role.Positions, count, 3, "x, y and z of each antenna");
        AntennaArray array = Points(Role.Positions, item) is { } positions
            ? AntennaArray.FromPositions(positions, carrier ?? AntennaArray.LightSpeed)
            : AntennaArray.UniformLinear(
                count, carrier ?? AntennaArray.LightSpeed, Number(Role.Spacing, item) ?? speed / carrier / 2);
        array = speed is null ? array : array.WithWaveSpeed(speed.Value);
        if (Shapes[Role.Polarization]?.Reals(item) is { } labels)
        {
            array = labels.All(label => label == (int)label)
                ? array.WithPolarizations([.. labels.Select(label => (int)label)])
                : throw Variables.Require(Role.Polarization).Fault(", but must hold whole numbers, such as 0 and 1.");
        }

        return PolarDictionary.For(array, Number(Role.MinRange, item));
    }

    private void RequireShape(Role role, int rows, int? columns, string axes)
    {
        if (Shapes[role] is { } given && !HasShape(given.Rows, given.Columns))
        {
            throw Variables.Require(role).Fault(
                $", but {(given.IsShared ? "" : "each matrix ")}must be {rows} x {columns?.ToString() ?? "Q"} ({axes})."
                + (HasShape(given.Columns, given.Rows) ? $" The transpose of {role.Name} would fit." : ""));
        }

        bool HasShape(int height, int width) => height == rows && width == (columns ?? width);
    }

    private double? Number(Role role, int item) => Shapes[role]?.Reals(item)[0];

    private Point3[]? Points(Role role, int item) =>
        Shapes[role] is { Rows: int count } given && given.Reals(item) is var xyz
            ? [.. Enumerable.Range(0, count).Select(i => new Point3(xyz[i], xyz[count + i], xyz[(2 * count) + i]))]
            : null;
}
