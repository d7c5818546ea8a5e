namespace CpSbl.Files;

/// <summary>Y, or the H_ls that stands for it, and P in leading order, and the axes beyond their matrices.</summary>
/// <param name="Received">Y or H_ls, with every axis of the batch or else none.</param>
/// <param name="Pilots">Null with H_ls.</param>
/// <param name="Batch">It has times if H_ls has an axis of symbols.</param>
internal sealed record MeasuredAxes(NumericArray Received, NumericArray? Pilots, BatchShape Batch)
{
    public static MeasuredAxes Of(VariableSet set, AxisOrder? order)
    {
        Variable y = set.Measured;
        Variable? p = y.Role == Role.Received ? set.Require(Role.Pilots) : null;
        int? subcarriers = set[Role.Frequencies]?.Leading().Shape[^1];
        if (order is null)
        {
            return p is null ? OfChannel(y, subcarriers, set[Role.Times]) : OfPilots(y, p, subcarriers);
        }

        (NumericArray received, BatchShape batch) = order.Measured(subcarriers);
        return new(received, p is null ? null : order.Pilots(p, batch, received.Shape[^1]), batch);
    }

    private static MeasuredAxes OfPilots(Variable y, Variable p, int? subcarriers)
    {
        NumericArray received = y.Leading(), pilots = p.Leading();

        // Formats differ on a vector's orientation. P is one user if it has Y's length, and else one symbol.
        if (received.IsVector())
        {
            bool oneAntenna = received.Count == pilots.Count && (y.Array.Rank < 2 || received.Shape[0] == 1);
            received = pilots.Shape[^1] == 1 || y.Array.Rank < 2
                ? received.Orient(asRow: oneAntenna || pilots.Shape[^1] > 1)
                : received;
        }

        if (pilots.IsVector() && pilots.Count == received.Shape[^1])
        {
            pilots = pilots.Orient(asRow: true);
        }

        return new(received, pilots, BatchOf(y, [.. received.Shape.SkipLast(2)], subcarriers));
    }

    // As H_hat does, H_ls may have the symbols of times_s in front of its matrix.
    private static MeasuredAxes OfChannel(Variable h, int? subcarriers, Variable? times)
    {
        NumericArray values = h.Leading();
        int[] further = [.. values.Shape.SkipLast(2)];
        bool moves = further.Length > 0 && further[^1] == times?.Leading().Shape[^1]
            && (subcarriers is null || further.SkipLast(1).LastOrDefault() == subcarriers);
        return new(values, null, moves
            ? BatchOf(h, further[..^1], subcarriers) with { Times = further[^1] }
            : BatchOf(h, further, subcarriers));
    }

    private static BatchShape BatchOf(Variable y, int[] further, int? subcarriers)
    {
        if (subcarriers is null || (subcarriers == 1 && further.Length == 0))
        {
            return new(further, subcarriers) { OmitsSubcarriers = subcarriers is not null };
        }

        string columns = y.Role == Role.Received ? "N" : "K";
        string expected = y.BatchAxes == BatchAxes.Leading
            ? $"[trials x] {subcarriers} x antennas x {columns}"
            : $"antennas x {columns} x {subcarriers} [x trials]";
        string hint = subcarriers == 1 ? " For a narrowband batch, give carrier_hz instead."
            : y.Array.Shape.Contains(subcarriers.Value)
                ? $" Keep the axis of {columns} even when {columns} is 1, or name the axes: "
                    + $"{AxisNames.AsOption("NAME,...", y)}."
            : "";
        return further.LastOrDefault() == subcarriers
            ? new(further[..^1], subcarriers)
            : throw y.Fault($", but must be {expected}, with one subcarrier for each of frequencies_hz.{hint}");
    }
}
