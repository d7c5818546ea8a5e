namespace CpSbl.Files;

/// <summary>Other ways to read the axes of Y, for a user whose arrays do not fit as they are read now.</summary>
internal static class LayoutHints
{
    /// <summary>A sentence with the first way that fits, or null.</summary>
    public static string? For(VariableSet variables, Func<VariableSet, bool> fits)
    {
        if (variables.Axes is not null || (variables[Role.Received] ?? variables[Role.NoisyChannel]) is not { } y)
        {
            return null;
        }

        string subject = $"{y.Role.Name} ({y.Array.ShapeText})";
        Axis[]? Fitting(IEnumerable<Axis[]> orders) =>
            orders.FirstOrDefault(axes => fits(variables with { Axes = axes }));

        // Moving the batch axes would take I and Q for two trials, which fits and is wrong.
        if (MayHoldIq(y))
        {
            Axis[]? axes =
                Fitting(UsualOrders(variables, y.Array.Rank - 1).Select(order => (Axis[])[.. order, Axis.Iq]));
            return axes is null && y.Array.Rank < 3 ? null : IqAdvice(y, axes);
        }

        BatchAxes other = y.BatchAxes == BatchAxes.Leading ? BatchAxes.Trailing : BatchAxes.Leading;
        if (y.Array.Rank > 2 && fits(variables.With(other)))
        {
            (string shape, string word) = other == BatchAxes.Leading
                ? ("trials x antennas x N", "leading")
                : ("antennas x N x trials", "trailing");
            return $"{subject} would fit as {shape}: "
                + (y.File is null ? "move its batch axes to the other side." : $"give --batch-axes {word}.");
        }

        return variables[Role.Frequencies] is not null && Fitting(UsualOrders(variables, y.Array.Rank)) is { } named
            ? $"{subject} would fit with {named.AsOption(y)}."
            : null;
    }

    /// <summary>A warning for pairs of I and Q that happen to fit as they are read now, or null.</summary>
    public static string? UnnamedIq(VariableSet variables) =>
        variables is { Axes: null, Measured: { Array.Rank: > 2 } y } && MayHoldIq(y) ? IqAdvice(y, null) : null;

    private static bool MayHoldIq(Variable y) => y.Array is { IsComplex: false, Shape: [_, .., 2] };

    private static string IqAdvice(Variable y, Axis[]? axes) =>
        $"{y.Role.Name} ({y.Array.ShapeText}) is real and its last axis is 2 long. If that holds I and Q, name the "
        + $"axes: {axes?.AsOption(y) ?? AxisNames.AsOption("...,iq", y)}.";

    // The format's own order, the other format's, and nrChannelEstimate's; with and without the axis of columns.
    private static IEnumerable<Axis[]> UsualOrders(VariableSet variables, int rank)
    {
        Variable y = variables.Measured;
        Axis columns = y.Role == Role.Received ? Axis.Symbols : Axis.Users;
        Axis[] band = variables[Role.Frequencies] is null ? [] : [Axis.Subcarriers];
        foreach (Axis[] matrix in new Axis[][] { [Axis.Antennas, columns], [Axis.Antennas] })
        {
            if (rank >= band.Length + matrix.Length)
            {
                Axis[] trials = [.. Enumerable.Repeat(Axis.Trials, rank - band.Length - matrix.Length)];
                Axis[] leading = [.. trials, .. band, .. matrix], trailing = [.. matrix, .. band, .. trials];
                yield return y.BatchAxes == BatchAxes.Leading ? leading : trailing;
                yield return y.BatchAxes == BatchAxes.Leading ? trailing : leading;
                yield return [.. band, .. Enumerable.Reverse(matrix), .. trials];
            }
        }
    }
}
