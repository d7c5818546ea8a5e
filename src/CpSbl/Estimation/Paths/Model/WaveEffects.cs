namespace CpSbl.Estimation.Paths;

/// <summary>What real waves do and link simulators leave out. Each is kept or dropped by its evidence.</summary>
/// <param name="Squints">The array's response follows the frequency, and is not that of the band's middle.</param>
/// <param name="Fades">
/// The amplitude falls as 1 / distance across the array, and is not the same at all antennas.
/// </param>
internal readonly record struct WaveEffects(bool Squints, bool Fades)
{
    /// <summary>True if sources may lie beside or among the antennas.</summary>
    public bool IsNear { get; init; }

    /// <summary>The textbook's model, from which a fit starts.</summary>
    public static WaveEffects Usual => new(Squints: true, Fades: false);
}
