using System.Collections.Concurrent;
using CpSbl.Estimation.Grids;
using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Paths;

/// <summary>Finds the one path that explains most of a residual, and says how much noise alone could explain.</summary>
internal sealed class PathSearch
{
    // A window grows by this factor at a time, so that the phase predicted at its new edge is still right.
    private const double Growth = 1.5;

    // A peak in a smaller tile is followed only if it promises this much more than the best path so far.
    private const double Promise = 1.4;

    // The peaks of this many panels are followed to the others.
    private const int MostPanels = 3;

    private readonly Tile[][][] levels;
    private readonly TileScan scan;
    private readonly ElementGrid? grid;
    private readonly PanelLocus? locus;
    private readonly double logCells;
    private ConcurrentDictionary<WaveEffects, PathSearch> variants = [];

    public PathSearch(PathModel model)
    {
        AntennaArray array = model.Problem.Array!;
        IEnumerable<int> blocks = Enumerable.Range(0, model.Blocks);
        DelayDopplerScan? delays = model.IsCoherent
            ? new([.. blocks.Select(model.Offset)], [.. blocks.Select(model.Time)], delaysPerCell: 4)
            : null;
        (Model, scan, locus) = (model, new(model, delays), array.Panels > 1 ? new(model) : null);
        levels = TileSets.Of(
            array, blocks.Any(s => model.Offset(s) != model.Offset(0)), model.Effects.IsNear && locus is null);
        grid = model.IsCoherent && !model.Problem.IsUniform ? new(model.Problem) : null;
        logCells = Math.Log(levels.Sum(level => level.Sum(set => (double)set[0].Grid.Count)) * (delays?.Cells ?? 1));
        if (locus is not null && model.Groups.Length < array.Parts.Count)
        {
            AntennaGroup[] parts = AntennaGroup.Of(model.Problem, part => part);
            Apart = new(new(model.Problem, model.Combining, model.IsCoherent, parts) { Effects = model.Effects });

            // Each further panel's phase can be matched, to about one part in five, by the choice of a lobe.
            logCells += Math.Min(array.Panels - 1, model.Fronts.Parameters) * Math.Log(5);
        }
    }

    public PathModel Model { get; }

    /// <summary>
    /// For paths that are coherent across panels, the search with a gain for each, which comes first.
    /// </summary>
    public PathSearch? Apart { get; }

    /// <summary>The search for waves with other effects.</summary>
    public PathSearch With(WaveEffects effects) => variants.GetOrAdd(effects, _ =>
    {
        var model =
            new PathModel(Model.Problem, Model.Combining, Model.IsCoherent, Model.Grouping) { Effects = effects };
        return new(model) { variants = variants };
    });

    /// <summary>
    /// The energy that the best path in pure noise exceeds about once in e^<paramref name="rarity"/> searches.
    /// Refinement lifts a peak above its cell's, the more so the more parameters it has.
    /// </summary>
    public double Threshold(double rarity) =>
        UnitNoise.Peak(logCells + rarity + (0.5 * Model.Parameters), Model.GainsPerPath);

    /// <summary>The best single path in one user's residual, refined.</summary>
    public Linearisation Strongest(
        ScaledMeasurements residual, double ridge, double threshold, CancellationToken cancellationToken)
    {
        if (Apart is not null)
        {
            Linearisation loose = Apart.Strongest(residual, ridge, threshold, cancellationToken);
            return loose.Explained < threshold ? loose : PanelLobes.Best(
                new(Apart.Model, residual, (_, _) => ridge), Model, loose.Waves[0], cancellationToken);
        }

        using var scratch = new Scratch<float>();
        using var own = new Scratch<double>();
        SplitMatrix<float> signals = Model.Combining.BackProject(residual.Matched(0, own), scratch);
        var projection = new Projection(Model, residual, (_, _) => ridge);
        BackProjection? places = locus is null ? null : new(Model, residual, own);
        Linearisation? best = null;
        foreach (Tile[][] level in levels)
        {
            cancellationToken.ThrowIfCancellationRequested();
            double floor = Model.GainsPerPath - 1, perTile = Model.Groups[0].GainsPerPath;
            IEnumerable<(Peak, double)> peaks =
                from set in level
                let peak = scan.Strongest(set, signals)
                let excess = peak.Energy + 1 - (set.Length * perTile)
                orderby excess descending
                select (peak, excess);
            foreach ((Peak peak, double excess) in peaks.Take(locus is null ? 1 : MostPanels))
            {
                if (best is null || best.Explained < threshold
                    || level.Length * excess > (locus is null ? Promise : 1) * (best.Explained - floor))
                {
                    best = Better(best, Grow(projection, peak, places, cancellationToken));
                }
            }
        }

        foreach (Wave alias in best!.Explained > 0.8 * threshold ? Model.Fronts.Aliases(best.Waves[0]) : [])
        {
            best = Better(best, Climb(projection, alias, steps: 6, cancellationToken));
        }

        return best;
    }

    /// <summary>Of the waves that the pilots cannot tell from this one, that with the least delay and shift.</summary>
    public Wave LeastRemote(Wave wave)
    {
        if (grid is null)
        {
            return wave;
        }

        double cells = grid.BandHz / Model.CarrierHz;
        Tap tap = grid.Aliases.Nearest(new(wave.User, wave.Delay * cells, wave.Shift));
        return wave with { User = tap.User, Delay = cells > 0 ? tap.Delay / cells : 0, Shift = tap.Shift };
    }

    private static Linearisation Better(Linearisation? known, Linearisation other) =>
        known is null || other.Explained > known.Explained ? other : known;

    private Linearisation Climb(Projection projection, Wave start, int steps, CancellationToken cancellationToken)
    {
        double Tolerance(Linearisation fit) => Math.Max(0.2, 0.005 * (fit.Explained - Model.GainsPerPath));
        return projection.Refine(projection.At([start]), Tolerance, steps, cancellationToken);
    }

    // Follows a peak from its tile out to its panel, and from there to the others.
    private Linearisation Grow(
        Projection projection, Peak peak, BackProjection? places, CancellationToken cancellationToken)
    {
        (Wave wave, Tile tile) = (peak.Wave, peak.Tile);
        if (tile.Antennas.Length < tile.Part.Slots.Length || places is not null)
        {
            double[] distances = [.. Model.Fronts.Positions.Select(position => position.Minus(tile.Centre).Length)];
            double[] window = new double[distances.Length];
            double farthest = tile.Part.Slots.Max(m => distances[m]) * (places is null ? 1 : Growth);
            for (double radius = 1.001 * tile.Radius; radius < farthest; radius *= Growth)
            {
                for (int m = 0; m < window.Length; m++)
                {
                    window[m] = distances[m] <= radius ? 1 : 0;
                }

                wave = Climb(projection with { Window = window }, wave, steps: 3, cancellationToken).Waves[0];
            }
        }

        wave = places is null ? wave : locus!.Through(wave, tile, Model.Effects.Squints ? places.Band : 0)
            .Concat(locus.Through(peak.Wave, tile, 0).Where(other => other.InverseRange == 0))
            .MaxBy(other => places.Energy(other, coherent: false));
        return Climb(projection, wave, steps: 6, cancellationToken);
    }
}
