namespace CpSbl.Numerics;

/// <summary>Picks a few of many things, where more would add only time.</summary>
internal static class Sampling
{
    /// <summary>All of them if there are no more, and else that many, evenly spread.</summary>
    public static T[] AtMost<T>(this IEnumerable<T> things, int most)
    {
        T[] all = [.. things];
        int count = Math.Min(all.Length, most);
        return [.. Enumerable.Range(0, count).Select(i => all[(int)((long)i * all.Length / count)])];
    }
}
