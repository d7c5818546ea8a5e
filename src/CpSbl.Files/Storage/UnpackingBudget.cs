namespace CpSbl.Files;

/// <summary>
/// Keeps a small file from unpacking to a vast one. Only what is decoded is charged, so that variables which are not
/// used never crowd out those that are. Safe for many threads.
/// </summary>
internal sealed class UnpackingBudget(long storedBytes)
{
    private long spent;

    private long Total => Math.Max(FileLimits.FreeExpansionBytes, FileLimits.ExpansionRatio * storedBytes);

    private static string Limit => $"the limit of {FileLimits.Describe(FileLimits.FreeExpansionBytes)} or "
        + $"{FileLimits.ExpansionRatio} times the file's size";

    /// <summary>Refuses a variable that could not be afforded even alone.</summary>
    public void Check(string name, double bytes)
    {
        if (bytes > Total)
        {
            throw new OverLimitException(
                name,
                $"{FileLimits.Describe(bytes)} when unpacked, over {Limit}; to use it, save it in full and "
                + "without compression");
        }
    }

    /// <summary>Charges for a variable that is about to be decoded.</summary>
    public void Spend(string name, double bytes)
    {
        Check(name, bytes);
        if (Interlocked.Add(ref spent, (long)bytes) > Total)
        {
            Interlocked.Add(ref spent, -(long)bytes);
            throw new OverLimitException(
                name,
                $"over {Limit} when unpacked with the variables before it; take fewer at a time, or save them in "
                + "full and without compression");
        }
    }
}
