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

    /// <summary>Learns from a batch, whose items must share their array.</summary>
    public static Site Learn(ObservationBatch batch, SiteOptions options, CancellationToken cancellationToken)
    {
        batch.Check(cancellationToken);
        try
        {
            return batch.SharesArray
                ? new SiteLearner(batch.Dictionary(0), options)
                    .Learn(Enumerable.Range(0, batch.Count).Select(batch.Observation), cancellationToken)
                : throw new InvalidInputException(
                    "Y", "The array or the band differs between the items of Y; learn from those of one receiver.");
        }
        catch (InvalidInputException fault)
        {
            throw batch.Variables.Blame(fault);
        }
    }

    /// <summary>The file's arrays. Only the calibration can have a further axis, that of the subcarriers.</summary>
    public static List<NamedArray> ToArrays(Site site, BatchAxes side)
    {
        static NumericArray? Of(ComplexMatrix? matrix) =>
            matrix is null ? null : NumericArray.FromComplex(matrix.Transpose().AsSpan(), matrix.Rows, matrix.Columns);
        (string Name, NumericArray? Array)[] arrays =
        [
            (Role.Calibration.Name, site.Chains is not { } chains ? null : NumericArray
                .FromComplex([.. chains.SelectMany(gains => gains)], chains.Count > 1 ? [chains.Count, chains[0].Count]
                    : [chains[0].Count])
                .FromLeading(side, rank: 1)),
            (Role.AntennaNoise.Name, site.AntennaNoiseVariances is { } noise
                ? NumericArray.FromReal([.. noise], noise.Count) : null),
            (Role.ChannelCovariance.Name, Of(site.ChannelCovariance)),
            (Role.UserCovariance.Name, Of(site.UserCovariance)),
            ("learnt_gain_db", NumericArray.FromReal([site.GainDecibels])),
            (Items, NumericArray.FromIntegers([site.Items])),
            (Version, NumericArray.FromIntegers([FormatVersion])),
        ];
        return [.. arrays.Where(each => each.Array is not null).Select(each => new NamedArray(each.Name, each.Array!))];
    }

    public static void RequireKnownVersions(IEnumerable<DataFile> files)
    {
        if (files.Where(Is).FirstOrDefault(
            file => file.Find(Version)!.Array.ToComplex() is not [{ Real: FormatVersion }])
            is { } newer)
        {
            throw new InvalidInputException(
                $"{newer.Path} was learnt by a newer CpSbl, in a format that this one does not know; upgrade it, or "
                + "learn again.");
        }
    }
}
