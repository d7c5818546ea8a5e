namespace CpSbl.Files;

/// <summary>Works out from shapes alone how a set of variables forms a batch of problems.</summary>
internal sealed class Shapes
{
    private readonly Dictionary<Role, BatchedVariable> variables = [];

    public Shapes(VariableSet set)
    {
        Variable y = set.Require(Role.Received), p = set.Require(Role.Pilots);
        if (set.All.FirstOrDefault(variable => variable.Array.Count == 0) is { } empty)
        {
            throw empty.Fault($" and so empty, but must hold the {empty.Role.Meaning}.");
        }

        NumericArray received = Leading(y), pilots = Leading(p);

        // Formats differ on a vector's orientation. P is one user if it has Y's length, and else one symbol.
        if (IsVector(received))
        {
            bool oneAntenna = received.Count == pilots.Count && (y.Array.Rank < 2 || received.Shape[0] == 1);
            received = pilots.Shape[^1] == 1 || y.Array.Rank < 2
                ? Orient(received, asRow: oneAntenna || pilots.Shape[^1] > 1)
                : received;
        }

        if (IsVector(pilots) && pilots.Count == received.Shape[^1])
        {
            pilots = Orient(pilots, asRow: true);
        }

        Batch = BatchOf(y, received, set[Role.Frequencies] is { } frequencies ? Leading(frequencies).Shape[^1] : null);
        foreach (Variable variable in set.All)
        {
            NumericArray values = variable == y ? received : variable == p ? pilots : Leading(variable);
            values = variable.Role == Role.Truth && IsVector(values) && pilots.Shape[^2] == 1
                ? Orient(values, asRow: false)
                : values;
            variables[variable.Role] = new(variable, values, Batch);
        }

        (Outputs, PilotLength, Users) = (received.Shape[^2], received.Shape[^1], pilots.Shape[^2]);
        Antennas = this[Role.Combiner]?.Columns ?? Outputs;
        CheckLimits();
    }

    public BatchShape Batch { get; }

    /// <summary>The rows of Y.</summary>
    public int Outputs { get; }

    public int Antennas { get; }

    public int Users { get; }

    public int PilotLength { get; }

    /// <summary>
    /// About the memory that one item takes on its way through an estimator, without the method's own.
    /// </summary>
    public double ItemBytes => 4.0 * 16 * (
        ((Batch.Subcarriers ?? 1) * (((double)Outputs * PilotLength) + ((double)Antennas * Users)))
        + variables.Values.Sum(variable => (double)variable.Rows * variable.Columns));

    public BatchedVariable? this[Role role] => variables.GetValueOrDefault(role);

    // The values with all of one item's axes, and any further ones in front.
    private static NumericArray Leading(Variable variable)
    {
        NumericArray array = variable.Array;
        int rank = variable.Role.Rank;
        if (rank == 1 && array.Squeeze().Rank <= 1)
        {
            array = array.Squeeze();
        }

        while (array.Rank < rank)
        {
            array = array.InsertAxis(array.Rank);
        }

        // Numbers may be shaped to broadcast against Y: trials x 1 x 1.
        array = array.ToLeading(variable.BatchAxes, rank);
        return rank == 0 && array.Shape is [_, .., 1, 1]
            ? array.Slice(array.Rank - 1, 0).Slice(array.Rank - 2, 0)
            : array;
    }

    private static bool IsVector(NumericArray array) => array.Shape is [1, _] or [_, 1];

    private static NumericArray Orient(NumericArray vector, bool asRow) =>
        vector.Shape[asRow ? 0 : 1] == 1 ? vector : vector.Transpose();

    private static BatchShape BatchOf(Variable y, NumericArray received, int? subcarriers)
    {
        int[] further = [.. received.Shape.SkipLast(2)];
        if (subcarriers is null || (subcarriers == 1 && further.Length == 0))
        {
            return new(further, subcarriers) { OmitsSubcarriers = subcarriers is not null };
        }

        string expected = y.BatchAxes == BatchAxes.Leading
            ? $"[trials x] {subcarriers} x antennas x N"
            : $"antennas x N x {subcarriers} [x trials]";
        string hint = subcarriers == 1 ? " For a narrowband batch, give carrier_hz instead."
            : received.Shape.TakeLast(2).Contains(subcarriers.Value) ? " Keep the axis of N even when N is 1."
            : "";
        return further.LastOrDefault() == subcarriers
            ? new(further[..^1], subcarriers)
            : throw y.Fault($", but must be {expected}, with one subcarrier for each of frequencies_hz.{hint}");
    }

    private void CheckLimits()
    {
        Require.Count(Math.Max(Outputs, Antennas), Limits.Antennas, "antennas");
        Require.Count(PilotLength, Limits.PilotLength, "pilot symbols");
        Require.Count(Users, Limits.Users, "users");
        Require.Count(Batch.Subcarriers ?? 1, Limits.Subcarriers, "subcarriers");
        Require.Count(this[Role.Dictionary]?.Columns ?? 1, Limits.Atoms, "atoms");
        Limits.RequireMemory(
            ItemBytes,
            $"One problem of {Antennas} antennas, {PilotLength} symbols, {Users} users "
                + $"and {Batch.Subcarriers ?? 1} subcarriers",
            "Check the order of the axes, or split the band.");
    }
}
