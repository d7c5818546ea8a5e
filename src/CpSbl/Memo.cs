namespace CpSbl;

/// <summary>Lets equal patterns share their work.</summary>
internal static class Memo
{
    /// <summary>The same function, computed once for each argument. For one thread.</summary>
    public static Func<TKey, TValue> Of<TKey, TValue>(Func<TKey, TValue> function)
        where TKey : notnull
    {
        Dictionary<TKey, TValue> known = [];
        return key => known.TryGetValue(key, out TValue? value) ? value : known[key] = function(key);
    }
}
