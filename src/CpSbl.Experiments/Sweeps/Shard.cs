using System.Globalization;

namespace CpSbl.Experiments;

/// <summary>Part <paramref name="Index"/> of a sweep that is split <paramref name="Count"/> ways, from 0.</summary>
internal sealed record Shard(int Index, int Count)
{
    public static Shard Whole { get; } = new(0, 1);

    public static Shard Parse(string text) =>
        text.Split('/') is [string first, string second]
        && int.TryParse(first, CultureInfo.InvariantCulture, out int index)
        && int.TryParse(second, CultureInfo.InvariantCulture, out int count)
        && index >= 0 && index < count
            ? new(index, count)
            : throw new InvalidInputException(
                "shard", $"--shard is '{text}'; write I/N with I from 0 to N - 1, such as 0/4 to 3/4.");

    public bool Owns(Manifest manifest, int point, int trial) => OwnerOf(manifest, point, trial, Count) == Index;

    /// <summary>
    /// Trials are dealt in turn, which gives every shard the same mix of work. To stop at a precision, a shard must
    /// see all of a point's trials, so then points are dealt.
    /// </summary>
    public static int OwnerOf(Manifest manifest, int point, int trial, int shards) =>
        (int)((manifest.Precision is null ? ((long)point * manifest.Trials) + trial : point) % shards);
}
