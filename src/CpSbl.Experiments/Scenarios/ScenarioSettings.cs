using Keys = CpSbl.Experiments.ScenarioKeys;

namespace CpSbl.Experiments;

/// <summary>The keys that a user set, each with a checked value. The others take their defaults.</summary>
internal sealed class ScenarioSettings(IEnumerable<KeyValuePair<Key, object>> given)
{
    private readonly Dictionary<Key, object> values =
        given.ToDictionary(pair => pair.Key, pair => pair.Key.Check(pair.Value));

    public IReadOnlyDictionary<Key, object> Given => values;

    public string Model => Text(Keys.Model)
        ?? (Has(Keys.Channels) ? Keys.FileModel
            : Has(Keys.Rays) ? Keys.RaysModel
            : Has(Keys.Generator) ? Keys.GeneratorModel
            : Keys.PaperModel);

    /// <summary>True when channels are drawn at random, and false when they are read from a file.</summary>
    public bool IsDrawn => Model is not (Keys.FileModel or Keys.RaysModel);

    public bool IsCdl => Model.StartsWith("cdl-", StringComparison.Ordinal);

    public bool IsTdl => Model.StartsWith("tdl-", StringComparison.Ordinal);

    public bool Is3gpp => IsCdl || IsTdl;

    /// <summary>True when a channel comes with its paths.</summary>
    public bool HasPaths => Model is not (Keys.FileModel or Keys.GeneratorModel or Keys.KroneckerModel);

    /// <summary>True when those can be told apart, as the rays of a cluster or a tap cannot.</summary>
    public bool HasDistinctPaths =>
        HasPaths && !Is3gpp && (Model != Keys.ClusteredModel || this[Keys.RaysPerCluster] == 1);

    public bool IsDualPolarized => Switch(Keys.DualPolarized) == true && WhyUnused(Keys.DualPolarized) is null;

    public string PilotType => Text(Keys.PilotType)!;

    /// <summary>True when the pilots differ between subcarriers and lie among data.</summary>
    public bool HasPilotPattern => PilotType is Keys.CombPilots or Keys.ZadoffChuPilots or Keys.DmrsPilots;

    /// <summary>Whether the users are the antennas of one terminal.</summary>
    public bool HasTerminal => Has(Keys.Terminal);

    /// <summary>The key that sets K.</summary>
    public Key UsersKey => HasTerminal ? Keys.Terminal : Keys.Users;

    public bool Moves => Model is not (Keys.FileModel or Keys.KroneckerModel) && this[Keys.SpeedMS] > 0;

    /// <summary>The value of a numeric key that has a default.</summary>
    public double this[Key key] => Number(key)!.Value;

    /// <summary>Settings from names and values, such as <c>Of(("antennas", 64), ("model", "clustered"))</c>.</summary>
    public static ScenarioSettings Of(params IEnumerable<(string Name, object Value)> values) => new(
        values.Select(pair =>
            KeyValuePair.Create(Keys.Find(pair.Name), pair.Value is int whole ? (double)whole : pair.Value)));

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

    /// <summary>
    /// The value of a key that is not set. A 3GPP model or a pilot pattern brings the defaults of an NR slot.
    /// </summary>
    public object? DefaultOf(Key key) => key switch
    {
        _ when key == Keys.PilotType => Is3gpp ? Keys.DmrsPilots
            : HasTerminal ? Keys.QpskPilots : Keys.DftPilots,
        _ when key == Keys.UnitPower && HasTerminal => false,
        _ when key == Keys.SpeedMS => Is3gpp ? 3.0 : 0.0,
        _ when key == Keys.CarrierHz && Is3gpp => 3.5e9,
        _ when key == Keys.Users && (Is3gpp || (PilotType == Keys.DmrsPilots && Model != Keys.FileModel)) => 4.0,
        _ when key == Keys.SubcarrierSpacingHz && (Is3gpp || HasPilotPattern) => ScenarioGrid.StandardSpacingHz,
        _ when key == Keys.BandwidthHz && Number(Keys.SubcarrierSpacingHz) is null => 0.0,
        _ when key == Keys.Subcarriers && Model != Keys.FileModel && Number(Keys.BandwidthHz) != 0
            && Number(Keys.SubcarrierSpacingHz) is not null => 624.0,
        _ => key.Default,
    };

    /// <summary>These settings, and one more.</summary>
    public ScenarioSettings With(Key key, object value) => new(values.Append(new(key, value)));

    public bool Has(Key key) => values.ContainsKey(key);

    public double? Number(Key key) => (double?)ValueOf(key);

    public int? Count(Key key) => (int?)Number(key);

    public bool? Switch(Key key) => (bool?)ValueOf(key);

    public string? Text(Key key) => (string?)ValueOf(key);

    /// <summary>A text that the chosen model cannot do without.</summary>
    public string Needed(Key key) => Text(key)
        ?? throw key.Fault($"The {Model} model needs {key.Name}: {key.Summary}.");

    /// <summary>The start of a message about too many users.</summary>
    public string DescribeUsers(int users) =>
        HasTerminal ? $"terminal has {users} antennas" : $"users is {users}";

    private static string Listed(IEnumerable<string> names) => names.Distinct().ToArray() switch
    {
        [.. { Length: > 0 } others, string last] => $"{string.Join(", ", others)} and {last}",
        string[] only => only[0],
    };

    private object? ValueOf(Key key) => values.GetValueOrDefault(key) ?? DefaultOf(key);

    private string? WhyUnused(Key key)
    {
        if (key is ScenarioKey { Models: [_, ..] models } && !models.Contains(Model))
        {
            return $"it belongs to the {Listed(models.Select(model => model.Split('-')[0]))} model and this is "
                + $"the {Model} model; remove it or set model";
        }

        if (key is ScenarioKey { PilotTypes: [_, ..] types } && !types.Contains(PilotType))
        {
            return $"it belongs to {Listed(types)} pilots and these are {PilotType} pilots; "
                + "remove it or set pilot_type";
        }

        if (key == Keys.Subconnected && !Has(Keys.Panels))
        {
            return "panels is not set; set that too";
        }

        if (key == Keys.SymbolDurationS && !Moves)
        {
            return "the channel is still; remove it or set speed_m_s";
        }

        Key? needed = key == Keys.Combiner || key == Keys.NoiseAt || key == Keys.Subconnected ? Keys.Outputs
            : key == Keys.PanelGapM ? Keys.Panels
            : key == Keys.TerminalSpreadDeg ? Keys.Terminal
            : Keys.IsGenerators(key) ? Keys.Generator
            : key == Keys.PositionsScale ? Keys.Positions : null;
        Key? overriding = key == Keys.MinRangeM || key == Keys.MaxRangeM ? Keys.RangeM
            : key == Keys.Array || key == Keys.SpacingM || key == Keys.Panels ? Keys.Positions
            : key == Keys.Users || key == Keys.PowerSpreadDb ? Keys.Terminal
            : key == Keys.SubcarrierSpacingHz ? Keys.BandwidthHz : null;
        return needed is not null && !Has(needed) ? $"{needed.Name} is not set; set that too"
            : overriding is not null && Has(overriding) ? $"{overriding.Name} is set; keep one of the two" : null;
    }
}
