namespace CpSbl.Experiments;

/// <summary>Reads an experiment's list of methods, each a name, or a table with a label and options.</summary>
internal static class ContenderReader
{
    private static readonly Key NameKey = new("name", KeyKind.Text, "the method");
    private static readonly Key LabelKey = new("label", KeyKind.Text, "its name in tables and figures");
    private static readonly Key LearnKey = new("learn", KeyKind.Switch, "whether it is told what was learnt");
    private static readonly Key RangeKey = ScenarioKeys.MinRangeM with { Range = (1e-6, double.PositiveInfinity) };

    public static Contender[] Read(IReadOnlyList<TomlNode> entries, InputFiles files)
    {
        Contender[] read = [.. entries.Select(entry => Read(entry, files))];
        Contender[] labelled = [.. read.Select(one => one.Label.Length > 0 ? one : one with
        {
            Label = read.Count(other => other.Name == one.Name && other.Label.Length == 0) > 1
                ? one.LongLabel
                : one.Name,
        })];
        for (int i = 0; i < labelled.Length; i++)
        {
            if (labelled.Take(i).Any(earlier => earlier.Label == labelled[i].Label))
            {
                throw entries[i].Fault($"Two methods are called '{labelled[i].Label}'; give each its own label.");
            }
        }

        return labelled;
    }

    private static Contender Read(TomlNode entry, InputFiles files)
    {
        OrderedDictionary<string, TomlNode> table = entry.IsTable
            ? entry.Entries("methods")
            : new() { ["name"] = entry };
        string label = (string?)table.GetValueOrDefault(LabelKey.Name)?.As(LabelKey) ?? "";
        bool learns = table.GetValueOrDefault(LearnKey.Name)?.As(LearnKey) is not false;
        if (OwnCodeReader.NamesCode(table))
        {
            OwnCode code = table.TryGetValue(NameKey.Name, out TomlNode? name)
                ? throw name.Fault("name chooses a built-in method; give your own a label instead.")
                : OwnCodeReader.Read(table, files, LabelKey.Name, LearnKey.Name);
            return new(code.ShortName, label)
            {
                Workers = new(code, label.Length > 0 ? label : code.ShortName),
                Learns = learns,
            };
        }

        return ReadBuiltIn(entry, table, label) with { Learns = learns };
    }

    private static Contender ReadBuiltIn(TomlNode entry, OrderedDictionary<string, TomlNode> table, string label)
    {
        TomlNode named = table.GetValueOrDefault(NameKey.Name) ?? throw entry.Fault(
            "A method's table needs a name, as in { name = \"e-sbl\", phi = 1e-4 }, or else one of "
            + $"{OwnCodeReader.LanguageKeys} for your own.");
        string typed = (string)named.As(NameKey);
        string[] known = [.. MethodCatalogue.All.Select(method => method.Name), .. Reference.All.Select(r => r.Name)];
        var contender = new Contender(
            Array.Find(known, name => name.Equals(typed.Trim().Replace('_', '-'), StringComparison.OrdinalIgnoreCase))
                ?? throw named.Fault($"There is no method '{typed}'. {Suggestion.Among(typed, known)}"),
            label);

        IReadOnlyList<Key> options = contender.Reference is null
            ? MethodCatalogue.Find(contender.Name).Options
            : [];
        Key[] keys =
            [NameKey, LabelKey, .. contender.Reference is null ? [RangeKey, LearnKey, .. options] : (Key[])[]];
        var settings = new Dictionary<string, double>();
        foreach ((string name, TomlNode node) in table)
        {
            object value = node.As(Array.Find(keys, key => key.Name == name) ?? throw node.Fault(
                $"{contender.Name} has no option '{name}'. {Suggestion.Among(name, keys.Select(key => key.Name))}"));
            if (options.Any(option => option.Name == name))
            {
                settings[name] = Key.AsNumber(value);
            }
        }

        return contender with
        {
            Options = settings,
            MinRangeMeters = (double?)table.GetValueOrDefault(RangeKey.Name)?.As(RangeKey),
        };
    }
}
