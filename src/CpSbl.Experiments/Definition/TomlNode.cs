using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace CpSbl.Experiments;

/// <summary>
/// A TOML value that remembers its line: a string, long, double or bool, a list of nodes, or a table of them in the
/// file's order.
/// </summary>
internal sealed record TomlNode(object Value, string File, int Line)
{
    private const int DeepestNesting = 32;

    public bool IsTable => Value is OrderedDictionary<string, TomlNode>;

    public static TomlNode Parse(string text, string file)
    {
        var root = new TomlNode(new OrderedDictionary<string, TomlNode>(), file, 0);
        DocumentSyntax document = root.ParseSyntax(text);
        if (document.Diagnostics.FirstOrDefault(found => found.Kind == DiagnosticMessageKind.Error) is { } error)
        {
            int line = error.Span.Start.Line;
            throw (root with { Line = line + 1 }).Fault(
                $"This is not valid TOML: {error.Message.TrimEnd('.')}."
                + Hint(error.Message.Contains("already defined") ? null : text.Split('\n').ElementAtOrDefault(line)));
        }

        root.AddAll(document.KeyValues);
        foreach (TableSyntaxBase table in document.Tables)
        {
            TomlNode section = root.At(table, new OrderedDictionary<string, TomlNode>());
            (TomlNode parent, string name) = root.Walk(table.Name!);
            if (table is TableArraySyntax)
            {
                parent.Entries(name).TryAdd(name, root.At(table, new List<TomlNode>()));
                ((List<TomlNode>)parent.Entries(name)[name].Value).Add(section);
            }
            else if (!parent.Entries(name).TryAdd(name, section))
            {
                section = parent.Entries(name)[name];
            }

            section.AddAll(table.Items);
        }

        return root;
    }

    public OrderedDictionary<string, TomlNode> Entries(string name) =>
        Value as OrderedDictionary<string, TomlNode> ?? throw Fault($"{name} must be a table, such as [{name}].");

    public IReadOnlyList<TomlNode> Items(string name, string example) => Value is List<TomlNode> { Count: > 0 } items
        ? items
        : throw Fault($"{name} must be a list of one or more values, such as {example}.");

    /// <summary>The value, checked against a key's kind and range.</summary>
    public object As(Key key) => Blame(() => key.Check(
        IsTable || Value is List<TomlNode>
            ? throw new InvalidInputException($"{key.Name} takes one value here; lists belong under [sweep].")
            : Value));

    /// <summary>Runs a step, and adds this node's file and line to a fault that it finds.</summary>
    public T Blame<T>(Func<T> step)
    {
        try
        {
            return step();
        }
        catch (InvalidInputException fault)
        {
            throw Fault(fault.Message);
        }
    }

    public InvalidInputException Fault(string message) => new($"{File}{(Line > 0 ? $", line {Line}" : "")}: {message}");

    private static string Hint(string? line) => line switch
    {
        null => "",
        _ when line.Any("“”‘’−–\u00A0\u200B".Contains) =>
            " The line has a typographic quote, dash or space; type a plain one.",
        _ when line.Contains('\\') => " Write a path with forward slashes, or in single quotes.",
        _ => " A line reads key = value, with text in quotes, lists in [ ], and a point as the decimal mark.",
    };

    private static string NameOf(BareKeyOrStringValueSyntax? key) =>
        (key is BareKeySyntax bare ? bare.Key?.Text : (key as StringValueSyntax)?.Value) ?? "";

    private DocumentSyntax ParseSyntax(string text)
    {
        try
        {
            return SyntaxParser.Parse(text, new() { MaxDepth = DeepestNesting }, File);
        }
        catch (Tomlyn.TomlException)
        {
            throw Fault($"Lists or tables are nested more than {DeepestNesting} deep; this is not an experiment.");
        }
    }

    private TomlNode At(SyntaxNode syntax, object value) => new(value, File, syntax.Span.Start.Line + 1);

    private void AddAll(IEnumerable<KeyValueSyntax> pairs)
    {
        foreach (KeyValueSyntax pair in pairs)
        {
            (TomlNode parent, string name) = Walk(pair.Key!);
            if (!parent.Entries(name).TryAdd(name, Convert(pair.Value!)))
            {
                throw At(pair, name).Fault($"{name} is set twice; keep one.");
            }
        }
    }

    // The table that holds a dotted key's last part, and that part.
    private (TomlNode Parent, string Name) Walk(KeySyntax key)
    {
        (TomlNode parent, string name) = (this, NameOf(key.Key));
        foreach (DottedKeyItemSyntax part in key.DotKeys)
        {
            parent.Entries(name).TryAdd(name, At(key, new OrderedDictionary<string, TomlNode>()));
            TomlNode child = parent.Entries(name)[name];
            (parent, name) = (child.Value is List<TomlNode> and [.., var last] ? last : child, NameOf(part.Key));
        }

        return (parent, name);
    }

    private TomlNode Convert(ValueSyntax syntax)
    {
        TomlNode node = At(syntax, syntax switch
        {
            StringValueSyntax text => text.Value ?? "",
            IntegerValueSyntax whole => whole.Value,
            FloatValueSyntax real => real.Value,
            BooleanValueSyntax on => on.Value,
            ArraySyntax list => list.Items.Select(item => Convert(item.Value!)).ToList(),
            InlineTableSyntax => new OrderedDictionary<string, TomlNode>(),
            _ => throw At(syntax, "").Fault("No key takes a date or a time; put text in quotes."),
        });
        node.AddAll((syntax as InlineTableSyntax)?.Items.Select(item => item.KeyValue!) ?? []);
        return node;
    }
}
