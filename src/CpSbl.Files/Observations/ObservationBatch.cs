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
            [Role.Dictionary, Role.Carrier, Role.Spacing, Role.Positions, Role.MinRange, Role.Frequencies];
        sharedDictionary = geometry.All(role => Shapes[role]?.IsShared ?? true) ? new(() => BuildDictionary(0)) : null;
        if (Shapes[Role.Spacing] is not null && Shapes[Role.Positions] is not null)
        {
            throw new InvalidInputException("spacing_m", "Both spacing_m and positions_m are given; keep one of them.");
        }
    }

    public VariableSet Variables { get; }

    public Shapes Shapes { get; }

    public int Count => Shapes.Batch.Count;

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
            string hint = LayoutHint(variables);
            throw hint.Length > 0 && fault.Variable is not null
                ? variables.Blame(new(Role.Received.Name, $"{hint} As it is read now, {fault.Message}"))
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
        ComplexMatrix[] received = PerSubcarrier(Shapes[Role.Received]!, item);
        ComplexMatrix pilots = Shapes[Role.Pilots]!.Matrix(item);
        PilotObservation observation = Shapes[Role.Frequencies] is { } frequencies
            ? new(received, pilots, frequencies.Reals(item))
            : new(received[0], pilots);
        return observation with
        {
            NoiseVariance = Number(Role.NoiseVariance, item),
            NoiseCovariance = Shapes[Role.NoiseCovariance]?.Matrix(item),
            TransmitPower = Number(Role.Power, item) ?? 1,
            Combiner = Shapes[Role.Combiner]?.Matrix(item),
            OppositePhaseSign = oppositePhaseSign,
        };
    }

    public ChannelDictionary Dictionary(int item) => sharedDictionary?.Value ?? BuildDictionary(item);

    /// <summary>H for each subcarrier, if it was given.</summary>
    public ComplexMatrix[]? Truth(int item) => Shapes[Role.Truth] is { } truth ? PerSubcarrier(truth, item) : null;

    /// <summary>The fault with its file, and its item if the variable has a value for each.</summary>
    public InvalidInputException Blame(InvalidInputException fault, int item) => Variables.Blame(
        fault,
        Count > 1 && Role.All.Any(role => role.Name == fault.Variable && Shapes[role] is { IsShared: false })
            ? $"item {item + 1} of {Count}"
            : "");

    private static string LayoutHint(VariableSet variables)
    {
        if (variables[Role.Received] is not { Array.Rank: > 2 } y)
        {
            return "";
        }

        BatchAxes other = y.BatchAxes == BatchAxes.Leading ? BatchAxes.Trailing : BatchAxes.Leading;
        try
        {
            new ObservationBatch(variables.With(other), oppositePhaseSign: false).CheckItem(0);
            (string shape, string word) = other == BatchAxes.Leading
                ? ("trials x antennas x N", "leading")
                : ("antennas x N x trials", "trailing");
            return $"Y ({y.Array.ShapeText}) would fit as {shape}: "
                + (y.File is null ? "move its batch axes to the other side." : $"give --batch-axes {word}.");
        }
        catch (InvalidInputException)
        {
            return "";
        }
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
        Array.ForEach(Truth(item) ?? [], channel => Require.Finite(channel, Role.Truth.Name));
    }

    private ChannelDictionary BuildDictionary(int item)
    {
        if (Shapes[Role.Dictionary] is { } atoms)
        {
            RequireShape(Role.Dictionary, Shapes.Antennas, null, "antennas x atoms");
            return ChannelDictionary.FromMatrix(atoms.Matrix(item));
        }

        double carrier = Number(Role.Carrier, item)
            ?? Shapes[Role.Frequencies]?.Reals(item).Average()
            ?? AntennaArray.LightSpeed;
        int count = Shapes.Antennas;
        RequireShape(Role.Positions, count, 3, "x, y and z of each antenna");
        AntennaArray array = Shapes[Role.Positions]?.Reals(item) is { } xyz
            ? AntennaArray.FromPositions(
                [.. Enumerable.Range(0, count).Select(m => new Point3(xyz[m], xyz[count + m], xyz[(2 * count) + m]))],
                carrier)
            : AntennaArray.UniformLinear(count, carrier, Number(Role.Spacing, item));
        return PolarDictionary.For(array, Number(Role.MinRange, item));
    }

    private void RequireShape(Role role, int rows, int? columns, string axes)
    {
        if (Shapes[role] is { } given && !Fits(given.Rows, given.Columns))
        {
            throw Variables.Require(role).Fault(
                $", but {(given.IsShared ? "" : "each matrix ")}must be {rows} x {columns?.ToString() ?? "Q"} ({axes})."
                + (Fits(given.Columns, given.Rows) ? $" The transpose of {role.Name} would fit." : ""));
        }

        bool Fits(int height, int width) => height == rows && width == (columns ?? width);
    }

    private double? Number(Role role, int item) => Shapes[role]?.Reals(item)[0];

    private ComplexMatrix[] PerSubcarrier(BatchedVariable variable, int item) =>
        [.. Enumerable.Range(0, Shapes.Batch.Subcarriers ?? 1).Select(s => variable.Matrix(item, s))];
}
