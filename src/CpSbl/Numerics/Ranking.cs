namespace CpSbl.Numerics;

/// <summary>Picks the few largest of many values.</summary>
internal static class Ranking
{
    /// <summary>The indices of the largest, in no particular order.</summary>
    public static int[] Largest(ReadOnlySpan<float> values, int count)
    {
        var kept = new PriorityQueue<int, float>(count);
        float least = float.NegativeInfinity;
        for (int j = 0; j < values.Length; j++)
        {
            if (kept.Count < count)
            {
                kept.Enqueue(j, values[j]);
            }
            else if (values[j] > least)
            {
                kept.EnqueueDequeue(j, values[j]);
                kept.TryPeek(out _, out least);
            }
        }

        return [.. kept.UnorderedItems.Select(item => item.Element)];
    }
}
