namespace CpSbl;

/// <summary>The second sentence of a message about an unknown name.</summary>
internal static class Suggestion
{
    /// <summary>"Did you mean 'x'?" when one name is close, and otherwise the list of names.</summary>
    public static string Among(string typed, IEnumerable<string> names)
    {
        string[] known = [.. names];
        string plain = Plain(typed);
        string? closest = known.MinBy(name => EditDistance(plain, Plain(name)));
        return closest is not null && EditDistance(plain, Plain(closest)) <= Math.Max(1, (plain.Length + 1) / 3)
            ? $"Did you mean '{closest}'?"
            : $"Choose from: {string.Join(", ", known)}.";
    }

    private static string Plain(string name) =>
        string.Concat(name.Where(char.IsLetterOrDigit).Take(64)).ToUpperInvariant();

    private static int EditDistance(string a, string b)
    {
        int[] row = [.. Enumerable.Range(0, b.Length + 1)];
        for (int i = 0; i < a.Length; i++)
        {
            int diagonal = row[0]++;
            for (int j = 0; j < b.Length; j++)
            {
                int replacing = diagonal + (a[i] == b[j] ? 0 : 1);
                diagonal = row[j + 1];
                row[j + 1] = Math.Min(replacing, 1 + Math.Min(row[j], diagonal));
            }
        }

        return row[^1];
    }
}
