namespace CpSbl.Files;

/// <summary>
/// Tells a times_s of the wrong length, which is refused, from another variable of that name in a saved workspace,
/// which is left out.
/// </summary>
internal static class SymbolTimes
{
    // From below the shortest OFDM symbol of Wi-Fi and NR up to a whole subframe.
    private const double ShortestStepSeconds = 0.99e-6;
    private const double LongestStepSeconds = 1.01e-3;

    public static bool AreMeant(Variable times, VariableSet set, Shapes shapes)
    {
        NumericArray array = times.Array;
        bool isOnePerItem = array.Count > 1 && array.Count == shapes.Batch.Count;
        if (array.IsComplex || array.Squeeze().Rank > 1 || array.Count > Limits.PilotLength || isOnePerItem)
        {
            return false;
        }

        // H_ls has no pilots at all.
        bool isGrid = set.Axes is not null || (set[Role.WantedTimes] ?? set[Role.WantedFrequencies]) is not null
            || shapes[Role.Pilots]?.Matrices(0).Length != 1;
        double[] seconds = array.ToReal();
        return isGrid || (shapes.Batch.Subcarriers > 1 && seconds.Length > 1 && seconds.Skip(1)
            .Zip(seconds, (later, earlier) => later - earlier)
            .All(step => step is >= ShortestStepSeconds and <= LongestStepSeconds));
    }
}
