namespace CpSbl.Files;

/// <summary>
/// Signs that valid input is not what its user meant, and would make an estimate quietly wrong. They are judged on the
/// batch's first item, and never change the estimate.
/// </summary>
internal static class Doubts
{
    public static IEnumerable<string> About(ObservationBatch batch)
    {
        string?[] ofValues =
        [
            LayoutHints.UnnamedIq(batch.Variables),
            OneUserPerSubcarrier(batch),
            InputWarnings.AboutUnits(batch.Dictionary(0).Array),
        ];
        return [.. batch.Variables.Warnings(), .. batch.Shapes.Warnings, .. ofValues.OfType<string>()];
    }

    private static string? OneUserPerSubcarrier(ObservationBatch batch) =>
        batch.Shapes is { PilotLength: 1, Users: > 1 and int users } shapes && users == shapes.Batch.Subcarriers
            && batch.Variables[Role.Pilots] is { } p && p.Array.Count == users
            ? $"P is taken for {users} users. For one user's pilot on each subcarrier, give it that axis"
                + (shapes.Order is null ? $": {p.BatchAxes.Show([users], 1, 1)}." : " where Y has it.")
            : null;
}
