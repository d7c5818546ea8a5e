using System.Collections.Concurrent;
using CpSbl.Dictionaries;

namespace CpSbl;

/// <summary>
/// Cui and Dai's near-field dictionary: twice-oversampled directions on rings of equal steps in 1 / range.
/// Lines and planar grids apply it without ever storing it.
/// </summary>
public sealed class PolarDictionary : ChannelDictionary
{
    // A range that is chosen from the data moves between a few neighbouring values.
    private const int KeptGrids = 4;

    private readonly ConcurrentDictionary<AntennaArray, PolarDictionary> ofParts = [];
    private readonly Lock gate = new();
    private readonly List<((double Range, bool Wideband) Key, AtomGrid Grid)> recent = [];

    private PolarDictionary(AntennaArray array, double? minRangeMeters)
        : base(Require.Given(array).Count, array) => MinRangeMeters = minRangeMeters;

    /// <summary>The range of the nearest atoms, or null when it is chosen from each observation.</summary>
    public double? MinRangeMeters { get; }

    /// <summary>The dictionary for sources no nearer than <paramref name="minRangeMeters"/>.</summary>
    /// <param name="array">The receiver.</param>
    /// <param name="minRangeMeters">The nearest source; chosen from each observation by default.</param>
    public static PolarDictionary For(AntennaArray array, double? minRangeMeters = null) =>
        minRangeMeters is null or double.PositiveInfinity
            ? new(array, minRangeMeters)
            : new(array, Require.Positive(minRangeMeters.Value, "min_range_m"));

    /// <summary>The far-field ring alone: the twice-oversampled angular (DFT) dictionary.</summary>
    public static PolarDictionary Angular(AntennaArray array) => new(array, double.PositiveInfinity);

    /// <summary>The like dictionary for a part of the array, which keeps its own grids.</summary>
    internal PolarDictionary Of(AntennaArray part) =>
        part == Array ? this : ofParts.GetOrAdd(part, _ => new(part, MinRangeMeters));

    internal override AtomGrid Grid(bool wideband, Func<double> nearestSource)
    {
        double range = MinRangeMeters ?? nearestSource();
        lock (gate)
        {
            AtomGrid grid = recent.Find(known => known.Key == (range, wideband)).Grid
                ?? PolarGrid.For(Array!, range, wideband);
            recent.RemoveAll(known => known.Grid == grid);
            recent.Insert(0, ((range, wideband), grid));
            if (recent.Count > KeptGrids)
            {
                recent.RemoveAt(KeptGrids);
            }

            return grid;
        }
    }
}
