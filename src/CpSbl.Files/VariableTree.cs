namespace CpSbl.Files;

/// <summary>Dotted names as the tree that they spell, for formats with structs or groups.</summary>
internal sealed class VariableTree
{
    public NumericArray? Array { get; private init; }

    public string? Text { get; private init; }

    public OrderedDictionary<string, VariableTree> Members { get; } = [];

    /// <summary>Builds the tree, with each part of a name passed through <paramref name="legal"/>.</summary>
    public static VariableTree Of(
        IReadOnlyList<NamedArray> arrays, IReadOnlyList<NamedText> texts, Func<string, string> legal)
    {
        var root = new VariableTree();
        foreach ((string name, NumericArray array) in arrays)
        {
            root.Add(name, new VariableTree { Array = array }, legal);
        }

        foreach ((string name, string text) in texts)
        {
            root.Add(name, new VariableTree { Text = text }, legal);
        }

        return root;
    }

    private void Add(string name, VariableTree leaf, Func<string, string> legal)
    {
        string[] parts = [.. name.Split('.').Select(legal)];
        FileLimits.CheckNesting(parts.Length - 1);
        VariableTree parent = this;
        foreach (string part in parts[..^1])
        {
            parent.Members.TryAdd(part, new VariableTree());
            parent = parent.Members[part] is { Array: null, Text: null } group ? group : throw Clash(name);
        }

        if (!parent.Members.TryAdd(parts[^1], leaf))
        {
            throw Clash(name);
        }
    }

    private static InvalidDataException Clash(string name) =>
        new($"in this format '{name}' would have the name of another variable; rename one, or write .npz");
}
