namespace CpSbl.Experiments;

/// <summary>A key of a scenario, which may have a meaning for some models or pilots only.</summary>
internal sealed record ScenarioKey(string Name, KeyKind Kind, string Summary) : Key(Name, Kind, Summary)
{
    /// <summary>The channel models for which the key has a meaning; all when empty.</summary>
    public IReadOnlyList<string> Models { get; init; } = [];

    /// <summary>The pilot types for which the key has a meaning; all when empty.</summary>
    public IReadOnlyList<string> PilotTypes { get; init; } = [];
}
