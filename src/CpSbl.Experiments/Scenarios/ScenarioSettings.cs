namespace CpSbl.Experiments;

/// <summary>The keys that a user set, each with a checked value. The others take their defaults.</summary>
internal sealed class ScenarioSettings(IEnumerable<KeyValuePair<Key, object>> given)
{
    private readonly Dictionary<Key, object> values =
        given.ToDictionary(pair => pair.Key, pair => pair.Key.Check(pair.Value));

    public IReadOnlyDictionary<Key, object> Given => values;

    public string Model => Text(ScenarioKeys.Model)
        ?? (Has(ScenarioKeys.Channels) ? ScenarioKeys.FileModel
            : Has(ScenarioKeys.Rays) ? ScenarioKeys.RaysModel
            : ScenarioKeys.PaperModel);

    /// <summary>True when channels are drawn at random, and false when they are read from a file.</summary>
    public bool IsDrawn => Model is ScenarioKeys.PaperModel or ScenarioKeys.ClusteredModel;

    /// <summary>The value of a numeric key that has a default.</summary>
    public double this[Key key] => Number(key)!.Value;

    /// <summary>Settings from names and values, such as <c>Of(("antennas", 64), ("model", "clustered"))</c>.</summary>
    public static ScenarioSettings Of(params IEnumerable<(string Name, object Value)> values) => new(
        values.Select(pair =>
            KeyValuePair.Create(ScenarioKeys.Find(pair.Name), pair.Value is int whole ? (double)whole : pair.Value)));

    /// <summary>Refuses a key that would be ignored in every one of these scenarios.</summary>
    public static void RequireAllUsed(IReadOnlyList<ScenarioSettings> points)
    {
        foreach (Key key in points[0].values.Keys)
        {
            if (points.All(point => point.WhyUnused(key) is not null))
            {
                throw key.Fault($"{key.Name} would be ignored, since {points[0].WhyUnused(key)}.");
            }
        }
    }

    public bool Has(Key key) => values.ContainsKey(key);

    public double? Number(Key key) => (double?)ValueOf(key);

    public int? Count(Key key) => (int?)Number(key);

    public bool? Switch(Key key) => (bool?)ValueOf(key);

    public string? Text(Key key) => (string?)ValueOf(key);

    /// <summary>A text that the chosen model cannot do without.</summary>
    public string Needed(Key key) => Text(key)
        ?? throw key.Fault($"The {Model} model needs {key.Name}: {key.Summary}.");

    private object? ValueOf(Key key) => values.GetValueOrDefault(key) ?? key.Default;

    private string? WhyUnused(Key key)
    {
        if (key.Models.Count > 0 && !key.Models.Contains(Model))
        {
            return $"it belongs to the {string.Join(" and ", key.Models)} model and this is the {Model} model; "
                + "remove it or set model";
        }

        Key? needed = key == ScenarioKeys.Combiner || key == ScenarioKeys.NoiseAt ? ScenarioKeys.Outputs
            : key == ScenarioKeys.PositionsScale ? ScenarioKeys.Positions : null;
        Key? overriding = key == ScenarioKeys.MinRangeM || key == ScenarioKeys.MaxRangeM ? ScenarioKeys.RangeM
            : key == ScenarioKeys.Array || key == ScenarioKeys.SpacingM ? ScenarioKeys.Positions : null;
        return needed is not null && !Has(needed) ? $"{needed.Name} is not set; set that too"
            : overriding is not null && Has(overriding) ? $"{overriding.Name} is set; keep one of the two" : null;
    }
}
