namespace CpSbl.Files;

/// <summary>The arrays that learn writes, and estimate reads beside the pilots.</summary>
internal static class SiteFile
{
    /// <summary>Counts up when an array changes its meaning, shape or name.</summary>
    public const int FormatVersion = 1;

    private const string Version = "format_version";

    // It also marks the file, which may hold nothing else if nothing helped.
    private const string Items = "learnt_items";

    public static bool Is(DataFile? file) => file?.Find(Items) is not null && file.Find(Version) is not null;

    public static void RequireKnownVersions(IEnumerable<DataFile> files)
    {
        if (files.Where(Is).FirstOrDefault(file => file.Find(Version)!.Array.ToComplex() is not [{ Real: FormatVersion }])
            is { } newer)
        {
            throw new InvalidInputException(
                $"{newer.Path} was learnt by a newer CpSbl, in a format that this one does not know; upgrade it, or "
                + "learn again.");
        }
    }
}
