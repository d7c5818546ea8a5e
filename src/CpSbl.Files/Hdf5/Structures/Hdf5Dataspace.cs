namespace CpSbl.Files;

/// <summary>The shape of a dataset or an attribute.</summary>
/// <param name="Shape">The lengths of its axes; none for a scalar.</param>
/// <param name="MaxShape">The shape that it may grow to, with -1 for an unlimited axis.</param>
internal sealed record Hdf5Dataspace(double[] Shape, long[] MaxShape)
{
    /// <summary>Null for the space that has no values at all.</summary>
    public static Hdf5Dataspace? Read(Hdf5Cursor message)
    {
        int version = message.Byte(), rank = message.Byte(), flags = message.Byte();
        if (message.Bytes(version == 1 ? 5 : 1) is [2])
        {
            return null;
        }

        long[] lengths = [.. Enumerable.Range(0, rank).Select(_ => message.Length())];
        return new(
            [.. lengths.Select(length => (double)(ulong)length)],
            (flags & 1) == 0 ? lengths : [.. lengths.Select(_ => message.Length())]);
    }
}
