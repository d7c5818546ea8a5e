namespace CpSbl.Testing;

/// <summary>The public data sets, which live outside the project in the folder that CPSBL_DATA names.</summary>
internal static class PublicData
{
    /// <summary>The full path of a file or folder; skips the calling [SkippableFact] when the data is absent.</summary>
    public static string PathOf(string relativePath)
    {
        string? root = Environment.GetEnvironmentVariable("CPSBL_DATA");
        Skip.If(string.IsNullOrEmpty(root), "CPSBL_DATA is not set.");
        return Path.GetFullPath(Path.Combine(root, relativePath));
    }
}
