using CpSbl.Files;

namespace CpSbl.Experiments;

/// <summary>Reads an experiment file, and finds every fault that can be found before running it.</summary>
internal sealed class ExperimentReader
{
    private const int MostPoints = 10_000;
    private const int DefaultTrials = 100;

    private static readonly string[] TopKeys =
        ["title", "seed", "trials", "precision", "methods", "scenario", "sweep", "published"];

    private static readonly Key Title = new("title", KeyKind.Text, "the report's heading");
    private static readonly Key Seed = new("seed", KeyKind.Integer, "fixes every draw") { Range = (-9e18, 9e18) };

    private static readonly Key Trials =
        new("trials", KeyKind.Integer, "at each point") { Range = (1, Experiment.MostTrials) };

    private static readonly Key Precision =
        new("precision", KeyKind.Real, "the relative half-width at which a point stops") { Range = (1e-6, 1) };

    private readonly TomlNode root;
    private readonly InputFiles files;
    private readonly OrderedDictionary<string, TomlNode> top;
    private readonly Dictionary<string, TomlNode> places = [];
    private readonly Dictionary<Key, object> fixedValues = [];
    private readonly OrderedDictionary<Key, object[]> swept = [];

    private ExperimentReader(string text, string path)
    {
        root = TomlNode.Parse(text, path);
        files = new(Path.GetDirectoryName(path) ?? "");
        top = root.Entries("");
        if (top.Keys.Except(TopKeys).FirstOrDefault() is { } unknown)
        {
            throw top[unknown].Fault(ScenarioKeys.All.Any(key => key.Name == unknown)
                ? $"{unknown} belongs under [scenario] or [sweep]."
                : $"There is no key '{unknown}'. {Suggestion.Among(unknown, TopKeys)}");
        }

        foreach ((Key key, TomlNode node) in Section("scenario"))
        {
            fixedValues[key] = key == ScenarioKeys.Generator && node.IsTable
                ? files.Generators.Define(OwnCodeReader.Read(GeneratorTable(node), files))
                : node.As(key);
        }

        foreach ((Key key, TomlNode node) in Section("sweep"))
        {
            fixedValues.Remove(key);
            swept[key] = [.. node.Items(key.Name, "[1, 2, 3]").Select(item => item.As(key))];
            if (swept[key].Distinct().Count() < swept[key].Length)
            {
                throw node.Fault($"{key.Name} lists a value twice; remove one.");
            }

            if (swept.Values.Aggregate(1.0, (product, values) => product * values.Length) > MostPoints)
            {
                throw node.Fault($"The sweep has more than {MostPoints} points; list fewer values.");
            }
        }
    }

    public static Experiment ReadFile(string path) => Read(TextDecoding.ReadFile(path), path);

    /// <summary><paramref name="path"/> names the text in messages, and is where its relative paths start.</summary>
    public static Experiment Read(string text, string path) => new ExperimentReader(text, path).Build(text, path);

    private static OrderedDictionary<string, TomlNode> GeneratorTable(TomlNode node, bool isSwept = false)
    {
        OrderedDictionary<string, TomlNode> table = node.Entries(ScenarioKeys.Generator.Name);
        return !isSwept && !OwnCodeReader.NamesCode(table)
            ? throw node.Fault($"The generator's table needs one of {OwnCodeReader.LanguageKeys}.")
            : table.Keys.FirstOrDefault(name => name is "antennas" or "users" or "dotnet") is { } taken
            ? throw node.Fault($"{taken} cannot be in the generator's table; "
                + (taken == "dotnet" ? "run a .NET generator as a command." : "it is a key of the scenario."))
            : table;
    }

    private Experiment Build(string text, string path)
    {
        const string Example = "methods = [\"ls\", \"cp-sbl\"]";
        IReadOnlyList<TomlNode> entries = top.GetValueOrDefault("methods")?.Items("methods", Example)
            ?? throw root.Fault($"The experiment names no methods; add a line such as {Example} at its top.");
        Contender[] contenders = ContenderReader.Read(entries, files);
        Scenario[] points = BlameKey(BuildPoints);
        foreach ((Contender contender, TomlNode entry) in contenders.Zip(entries))
        {
            entry.Blame(() =>
            {
                Array.ForEach(points, contender.RequireDefinedFor);
                return contender;
            });
        }

        long seed = top.GetValueOrDefault(Seed.Name)?.Value as long? ?? (long)((double?)Top(Seed) ?? 0);
        return new(seed, contenders, points, new()
        {
            Title = (string?)Top(Title) ?? Path.GetFileNameWithoutExtension(path),
            Trials = (int)((double?)Top(Trials) ?? DefaultTrials),
            Precision = (double?)Top(Precision),
            Identity = BlameKey(() => Identity(seed, contenders, points)),
            Keys = [.. swept.Select(axis => new SweptKey(
                axis.Key.Name, axis.Key.Caption, axis.Value[0] is double, [.. axis.Value.Select(Key.Show)]))],
            Methods = [.. contenders.Select(one => new Curve(one.Name, one.Label, one.Reference is not null))],
            Published =
                top.TryGetValue("published", out TomlNode? list) ? PublishedReader.Read(list, swept.Keys) : null,
            Source = text,
        });
    }

    private Scenario[] BuildPoints()
    {
        IEnumerable<IEnumerable<KeyValuePair<Key, object>>> combinations = [fixedValues];
        foreach ((Key key, object[] values) in swept)
        {
            combinations = combinations.SelectMany(known => values.Select(value => known.Append(new(key, value))));
        }

        ScenarioSettings[] settings = [.. combinations.Select(values => new ScenarioSettings(values))];
        ScenarioSettings.RequireAllUsed(settings);
        return [.. settings.Select(point => new Scenario(point, files))];
    }

    // All that decides a trial's numbers. Labels, the title, the number of trials and a file's name do not.
    private SortedDictionary<string, string> Identity(long seed, Contender[] contenders, Scenario[] points)
    {
        var identity = new SortedDictionary<string, string>(StringComparer.Ordinal)
        {
            ["seed"] = $"{seed}",
            ["methods"] = string.Join("; ", contenders.Select(contender => contender.Description)),
            ["sweep"] = string.Join("; ", swept.Select(axis =>
                $"{axis.Key.Name} = [{string.Join(", ", axis.Value.Select(value => Describe(axis.Key, value)))}]")),
        };
        foreach ((Key key, object value) in fixedValues)
        {
            if (!points.All(point => value.Equals(point.Settings.DefaultOf(key))))
            {
                identity[key.Name] = Describe(key, value);
            }
        }

        return identity;
    }

    private string Describe(Key key, object value) =>
        key == ScenarioKeys.Generator && files.Generators[(string)value].Code is var code
            ? string.Join(", ", code.Settings.Prepend(code.Description))
            : key.Kind == KeyKind.File ? files.Fingerprint(key, (string)value) : Key.Show(value);

    private object? Top(Key key) => top.GetValueOrDefault(key.Name)?.As(key);

    private IEnumerable<(Key, TomlNode)> Section(string section)
    {
        foreach ((string name, TomlNode node) in top.GetValueOrDefault(section)?.Entries(section) ?? [])
        {
            places[name] = node;
            if (section == "sweep" && name == ScenarioKeys.Generator.Name && node.IsTable)
            {
                foreach ((string option, TomlNode values) in GeneratorTable(node, isSwept: true))
                {
                    Key key = OwnCodeReader.SweptOption(name, option, values);
                    yield return (key, places[key.Name] = values);
                }

                continue;
            }

            yield return TopKeys.Contains(name)
                ? throw node.Fault($"{name} belongs at the top of the file, above the first [table].")
                : (node.Blame(() => ScenarioKeys.Find(name)), node);
        }
    }

    private T BlameKey<T>(Func<T> step)
    {
        try
        {
            return step();
        }
        catch (InvalidInputException fault)
        {
            throw places.GetValueOrDefault(fault.Variable ?? "", root).Fault(fault.Message);
        }
    }
}
