using System.Collections.Concurrent;

namespace CpSbl;

/// <summary>Finds the one path that explains most of a residual, and says how much noise alone could explain.</summary>
internal sealed class PathSearch
{
    // A window grows by this factor at a time, so that the phase predicted at its new edge is still right.
    private const double Growth = 1.5;

    // A peak in a smaller tile is followed only if it promises this much more than the best path so far.
    private const double Promise = 1.4;

    private readonly TilePyramid pyramid;
    private readonly TileScan scan;
    private readonly ElementGrid? grid;
    private readonly double logCells;
    private ConcurrentDictionary<WaveEffects, PathSearch> variants = [];

    public PathSearch(PathModel model, TilePyramid pyramid)
    {
        IEnumerable<int> blocks = Enumerable.Range(0, model.Blocks);
        DelayDopplerScan? delays = model.IsCoherent
            ? new([.. blocks.Select(model.Offset)], [.. blocks.Select(model.Time)], delaysPerCell: 4)
            : null;
        (Model, this.pyramid, scan) = (model, pyramid, new(model, delays));
        grid = model.IsCoherent && !model.Problem.IsUniform ? new(model.Problem) : null;
        logCells =
            Math.Log(pyramid.Levels.Sum(level => level.Sum(tile => (double)tile.Grid.Count)) * (delays?.Cells ?? 1));
    }

    public PathModel Model { get; }

    /// <summary>The search for waves with other effects.</summary>
    public PathSearch With(WaveEffects effects) => variants.GetOrAdd(effects, _ =>
    {
        var model = new PathModel(Model.Problem, Model.Combining, Model.IsCoherent) { Effects = effects };
        return new(model, pyramid) { variants = variants };
    });

    /// <summary>
    /// The energy that the best path in pure noise exceeds about once in e^<paramref name="rarity"/> searches.
    /// Refinement lifts a peak above its cell's, the more so the more parameters it has.
    /// </summary>
    public double Threshold(double rarity) =>
        UnitNoise.Peak(logCells + rarity + (0.5 * Model.Parameters), Model.GainsPerPath);

    /// <summary>The best single path in one user's residual, refined.</summary>
    public Linearisation Strongest(
        Sounding residual, double ridge, double threshold, CancellationToken cancellationToken)
    {
        using var scratch = new Scratch<float>();
        using var own = new Scratch<double>();
        SplitMatrix<float> signals = Model.Combining.BackProject(residual.Matched(0, own), scratch);
        var projection = new Projection(Model, residual, (_, _) => ridge);
        Linearisation? best = null;
        foreach (Tile[] level in pyramid.Levels)
        {
            cancellationToken.ThrowIfCancellationRequested();
            Peak peak = level.Select(tile => scan.Strongest(tile, signals)).MaxBy(found => found.Energy);
            double floor = Model.GainsPerPath - 1;
            if (best is null || best.Explained < threshold
                || level.Length * (peak.Energy - floor) > Promise * (best.Explained - floor))
            {
                best = Better(best, Grow(projection, peak, cancellationToken));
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

    // Follows a peak from its tile out to the whole array.
    private Linearisation Grow(Projection projection, Peak peak, CancellationToken cancellationToken)
    {
        Wave wave = peak.Wave;
        if (peak.Tile.Antennas.Length < Model.Antennas)
        {
            double[] distances =
                [.. Model.Fronts.Positions.Select(position => position.Minus(peak.Tile.Centre).Length)];
            double[] window = new double[distances.Length];
            double farthest = distances.Max();
            for (double radius = 1.001 * peak.Tile.Radius; radius < farthest; radius *= Growth)
            {
                for (int m = 0; m < window.Length; m++)
                {
                    window[m] = distances[m] <= radius ? 1 : 0;
                }

                wave = Climb(projection with { Window = window }, wave, steps: 3, cancellationToken).Waves[0];
            }
        }

        return Climb(projection, wave, steps: 6, cancellationToken);
    }
}
