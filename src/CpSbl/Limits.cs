namespace CpSbl;

/// <summary>The largest problems accepted. Each lies well above real use, and is checked before allocating.</summary>
internal static class Limits
{
    public const int Antennas = 65_536;
    public const int Users = 4_096;
    public const int PilotLength = 1_048_576;
    public const int Subcarriers = 65_536;
    public const int Atoms = 4_194_304;
    public const int Threads = 4_096;

    /// <summary>Refuses work whose buffers cannot fit in this machine's memory.</summary>
    public static void RequireMemory(double bytes, string work, string mend)
    {
        // No single buffer can pass 2^31 entries either.
        double available = Math.Min(0.8 * GC.GetGCMemoryInfo().TotalAvailableMemoryBytes, 16e9);
        if (bytes > available)
        {
            throw new InvalidInputException(
                $"{work} would need {bytes / 1e9:F0} GB of memory, and {available / 1e9:F0} GB can be used. {mend}");
        }
    }
}
