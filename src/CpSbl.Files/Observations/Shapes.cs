namespace CpSbl.Files;

/// <summary>Works out from their shapes how a set of variables forms a batch of problems.</summary>
internal sealed class Shapes
{
    private readonly Dictionary<Role, BatchedVariable> variables = [];
    private readonly List<string> warnings = [];

    public Shapes(VariableSet set)
    {
        if (set.All.FirstOrDefault(variable => variable.Array.Count == 0) is { } empty)
        {
            throw empty.Fault($" and so empty, but must hold the {empty.Role.Meaning}.");
        }

        Variable y = set.Measured;
        Order = set.Axes is { } named ? new(named, y) : null;
        (NumericArray received, NumericArray? pilots, BatchShape measured) = MeasuredAxes.Of(set, Order);
        (Batch, Outputs) = (measured with { Times = null }, received.Shape[^2]);
        (Users, Snapshots) = (pilots?.Shape[^2] ?? received.Shape[^1], measured.Times);
        PilotLength = Require.Count((long)received.Shape[^1] * (Snapshots ?? 1), Limits.PilotLength, "pilot symbols");
        variables[y.Role] = new(y, received, measured);
        if (pilots is not null)
        {
            Variable p = set.Require(Role.Pilots);
            variables[p.Role] = new(p, Order is null ? LineUp(p, pilots) : pilots, Batch);
        }

        foreach (Variable variable in set.All.Where(each => each.Role.IsSetting))
        {
            variables[variable.Role] = new(variable, LineUp(variable, variable.Leading()), Batch);
        }

        Antennas = this[Role.Combiner]?.Columns ?? Outputs;
        Wanted = Batch;
        CheckLimits();
        Wanted = AdmitGrid(set);
        CheckLimits();
        if (set[Role.UserPositions] is { } terminal)
        {
            AdmitTerminal(terminal);
        }

        AdmitOfArray(set[Role.WaveSpeed]);
        AdmitOfArray(set[Role.Polarization], Antennas);
        AdmitOfArray(set[Role.Calibration], Antennas);
        AdmitOfArray(
            set[Role.AntennaNoise], set[Role.AntennaNoise]?.Leading().Shape[^1] == Outputs ? Outputs : Antennas);
        AdmitOfArray(set[Role.ChannelCovariance], Antennas, Antennas);
        AdmitOfArray(set[Role.UserCovariance], Users, Users);
        if (set[Role.Truth] is { } truth)
        {
            AdmitTruth(truth);
        }
    }

    /// <summary>The axes of Y beyond its matrix.</summary>
    public BatchShape Batch { get; }

    /// <summary>The axes of H_hat beyond its matrix.</summary>
    public BatchShape Wanted { get; }

    /// <summary>Null unless the user named the axes.</summary>
    public AxisOrder? Order { get; }

    /// <summary>The rows of Y.</summary>
    public int Outputs { get; }

    public int Antennas { get; }

    public int Users { get; }

    public int PilotLength { get; }

    /// <summary>The length of the axis of symbols that H_ls may have; each gives Y one column for each user.</summary>
    public int? Snapshots { get; }

    /// <summary>What was left out, and what could have been read in another way.</summary>
    public IReadOnlyList<string> Warnings => warnings;

    /// <summary>
    /// About the memory that one item takes on its way through an estimator, without the method's own.
    /// </summary>
    public double ItemBytes => 16 * (
        (4.0 * (Batch.Subcarriers ?? 1) * Antennas * Users)
        + ((double)Users * PilotLength)
        + (2.0 * (Wanted.Subcarriers ?? 1) * (Wanted.Times ?? 1) * Antennas * Users)
        + (4 * variables.Where(each => each.Key != Role.Truth).Sum(each => each.Value.Entries)));

    public BatchedVariable? this[Role role] => variables.GetValueOrDefault(role);

    // An axis that fits both the batch and the subcarriers is the batch's.
    private NumericArray LineUp(Variable variable, NumericArray leading)
    {
        Role role = variable.Role;
        NumericArray? byItem = leading.Along(role.Rank, Batch.Axes);
        if (byItem is not null && role.MayFollowSubcarriers && Batch.Subcarriers is > 1 and int count
            && leading.Shape.SkipLast(role.Rank).LastOrDefault() == count)
        {
            warnings.Add(
                $"The batch and the band are both {count} long, and {role.Name} is taken to follow the batch. If it "
                + "follows the subcarriers, repeat it for each item: "
                + $"{variable.BatchAxes.Show(Batch.Further, leading.Shape.TakeLast(role.Rank))}.");
        }

        return byItem ?? leading.Along(role.Rank, Batch.Further)
            ?? throw variable.Fault(Alignment.Misfit(variable, leading, Batch));
    }

    private BatchShape AdmitGrid(VariableSet set)
    {
        int symbols = Snapshots ?? PilotLength;
        int? times = Admit(set[Role.Times], symbols, null, each => SymbolTimes.AreMeant(each, set, this));
        int? atTimes = Admit(set[Role.WantedTimes], null, times is null ? Role.Times : null);
        int? atFrequencies =
            Admit(set[Role.WantedFrequencies], null, Batch.Subcarriers is null ? Role.Frequencies : null);
        return Batch with
        {
            Subcarriers = atFrequencies ?? Batch.Subcarriers,
            OmitsSubcarriers = Batch.OmitsSubcarriers && atFrequencies is null,
            Times = atTimes ?? times,
        };
    }

    // The length of a vector of the grid, if it fits. Under such a name, a saved workspace may hold something else.
    private int? Admit(Variable? variable, int? length, Role? lacking, Func<Variable, bool>? isMeant = null)
    {
        if (variable is null)
        {
            return null;
        }

        NumericArray? values = variable.Array.IsComplex ? null : variable.Leading().Along(1, Batch.Axes);
        if (lacking is null && values is not null && values.Shape[^1] == (length ?? values.Shape[^1]))
        {
            variables[variable.Role] = new(variable, values, Batch);
            return values.Shape[^1];
        }

        InvalidInputException fault = variable.Fault(
            lacking is not null ? $", but needs {lacking.Name}, the {lacking.Meaning}."
            : length is null ? $", but must be a real vector: the {variable.Role.Meaning}."
            : $", but must be a real vector of {length}: one time for each symbol, with or without pilots.");
        LeaveOut(fault, variable.IsChosen || isMeant?.Invoke(variable) is true);
        return null;
    }

    private void AdmitTerminal(Variable terminal)
    {
        NumericArray leading = terminal.Leading();
        leading = leading.IsVector() && Users == 1 ? leading.Orient(asRow: true) : leading;
        (int rows, int columns) = (leading.Shape[^2], leading.Shape[^1]);
        if ((rows, columns) == (Users, 3) && !leading.IsComplex && leading.Along(2, Batch.Axes) is { } values)
        {
            variables[terminal.Role] = new(terminal, values, Batch);
            return;
        }

        string each = Batch.Axes.Length > 0 ? $", or {terminal.BatchAxes.Show(Batch.Axes, Users, 3)}" : "";
        string hint = (columns, rows) == (Users, 3) && rows != columns ? " Its transpose would fit." : "";
        LeaveOut(
            terminal.Fault($", but must be real and {Users} x 3{each}: x, y and z of each user's antenna.{hint}"),
            terminal.IsChosen);
    }

    // What was learnt for another array is refused, though it serves other users of the same one.
    private void AdmitOfArray(Variable? variable, params int[] shape)
    {
        if (variable is null)
        {
            return;
        }

        (Role role, NumericArray leading) = (variable.Role, variable.Leading());
        bool learnt = SiteFile.Is(variable.File), mayBeComplex = role.IsLearnt && role != Role.AntennaNoise;
        int[] items = learnt ? [.. Batch.Axes.Select(_ => 1)] : Batch.Axes;
        int[]? band = role.MayFollowSubcarriers && Batch.Subcarriers is { } count ? [.. items, count] : null;
        NumericArray? values =
            leading.Along(role.Rank, items) ?? (band is null ? null : leading.Along(role.Rank, band));
        if (values is not null && leading.Shape.TakeLast(role.Rank).SequenceEqual(shape)
            && (mayBeComplex || !leading.IsComplex))
        {
            variables[role] = new(variable, learnt ? values : LineUp(variable, leading), Batch);
            return;
        }

        string expected =
            shape.Length == 0 ? "one number" : shape.Length == 1 ? $"{shape[0]} long" : string.Join(" x ", shape);
        LeaveOut(
            variable.Fault(
                $", but must be {(mayBeComplex ? "" : "real and ")}{expected}"
                + (band is null ? "" : $", or {variable.BatchAxes.Show([band[^1]], shape)}") + $" ({role.Meaning})."
                + (learnt && role != Role.UserCovariance ? " It was learnt on another array or band; learn again."
                    : "")),
            variable.IsChosen || (learnt && role != Role.UserCovariance));
    }

    private void LeaveOut(InvalidInputException fault, bool isMeant) =>
        warnings.Add(isMeant ? throw fault : $"{fault.Message} It is left out.");

    // H lies on the grid of the output; one that stands still serves for all its times.
    private void AdmitTruth(Variable truth)
    {
        NumericArray leading = truth.Leading();
        leading = leading.IsVector() && Users == 1 ? leading.Orient(asRow: false) : leading;
        int[] still = (Wanted with { Times = null }).Further;
        NumericArray? values = Order is not null
            ? Order.Channel(truth, Wanted, Antennas, Users)
            : (leading.Rank - 2 > still.Length ? leading.Along(2, Wanted.Further) : null)
                ?? leading.Along(2, still) ?? leading.Along(2, Wanted.Further);
        bool isElsewhere = (this[Role.WantedFrequencies] ?? this[Role.WantedTimes]) is not null;
        if (values is not null && (!isElsewhere || values.Shape.TakeLast(2).SequenceEqual([Antennas, Users])))
        {
            variables[truth.Role] = new(truth, values, Wanted);
            return;
        }

        InvalidInputException fault = truth.Fault(Order?.ChannelMisfit(Wanted, Antennas, Users)
            ?? $", but must be {truth.BatchAxes.Show(Wanted.OfOutputs.Further, Antennas, Users)}, as H_hat is.");
        warnings.Add(isElsewhere ? $"{fault.Message} It is left out, so there is no NMSE." : throw fault);
    }

    private void CheckLimits()
    {
        Require.Count(Math.Max(Outputs, Antennas), Limits.Antennas, "antennas");
        Require.Count(Users, Limits.Users, "users");
        Require.Count(Wanted.Subcarriers ?? 1, Limits.Subcarriers, "subcarriers");
        Require.Count(Wanted.Times ?? 1, Limits.PilotLength, "times");
        Require.Count(this[Role.Dictionary]?.Columns ?? 1, Limits.Atoms, "atoms");
        Limits.RequireMemory(
            ItemBytes,
            $"One problem of {Antennas} antennas, {Wanted.Times ?? PilotLength} symbols, {Users} users "
                + $"and {Wanted.Subcarriers ?? 1} subcarriers",
            Wanted.Times is null
                ? "Check the order of the axes, or split the band."
                : "Ask for fewer times with at_times_s, or split the band.");
    }
}
