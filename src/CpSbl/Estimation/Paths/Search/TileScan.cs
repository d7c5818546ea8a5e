using System.Collections.Concurrent;
using System.Numerics.Tensors;
using CpSbl.Estimation.Grids;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Paths;

/// <summary>The strongest atom of a tile in a residual.</summary>
/// <param name="Tile">Where it was seen.</param>
/// <param name="Wave">The atom as a wave of the whole array.</param>
/// <param name="Energy">What it explains within the tile, in units of the noise variance.</param>
internal readonly record struct Peak(Tile Tile, Wave Wave, double Energy);

/// <summary>
/// Correlates a residual with the atoms of tiles, in single precision. Safe to share between threads.
/// </summary>
internal sealed class TileScan(PathModel model, DelayDopplerScan? delays)
{
    // Subcarriers share an operator while their phases at the tile's edge differ by less than this, in turns.
    private const double SquintTurns = 0.2;

    private readonly ConcurrentDictionary<(Tile, double), float[]> inverseNorms = new();

    /// <param name="tiles">Congruent tiles, whose powers are added. The peak is located from the first.</param>
    /// <param name="signals">W^H residual, antennas x subcarriers.</param>
    public Peak Strongest(Tile[] tiles, SplitMatrix<float> signals)
    {
        Tile tile = tiles[0];
        using var scratch = new Scratch<float>();
        SplitMatrix<float> correlations = scratch.Matrix(tile.Grid.Count, 1);
        Span<float> power = scratch.Reals(tile.Grid.Count);
        power.Clear();
        for (int i = 0; i < tiles.Length * signals.Columns; i++)
        {
            Correlate(tiles[i % tiles.Length], signals, i / tiles.Length, correlations);
            Vectors.AddRealProduct(1, correlations[0], correlations[0], power);
        }

        if (delays is null)
        {
            float most = TensorPrimitives.MaxNumber<float>(power);
            return new(tile, WaveOf(tile, Math.Max(0, power.IndexOf(most))), most);
        }

        // Only the atoms with the most power over the band are searched in delay.
        int[] shortlist = Ranking.Largest(power, Math.Clamp(signals.Columns, 16, 128));
        SplitMatrix<float> overBand = scratch.Matrix(signals.Columns, shortlist.Length * tiles.Length);
        for (int n = 0; n < tiles.Length * signals.Columns; n++)
        {
            (int s, int t) = Math.DivRem(n, tiles.Length);
            Correlate(tiles[t], signals, s, correlations);
            for (int i = 0; i < shortlist.Length; i++)
            {
                overBand[s, (i * tiles.Length) + t] = correlations[shortlist[i], 0];
            }
        }

        (int atom, (double delay, double shift, double energy)) = shortlist
            .Select((j, i) => (j, Best: delays.Strongest(overBand.ColumnRange(i * tiles.Length, tiles.Length))))
            .MaxBy(pair => pair.Best.Energy);

        // The tile's centre is farther from the source than the array's, which is part of the delay that it sees.
        Wave wave = WaveOf(tile, atom);
        double farther =
            model.Effects.Squints ? AntennaArray.ExtraDistance(tile.Centre, wave.Direction, wave.InverseRange) : 0;
        return new(tile, wave with { Delay = model.HasDelays ? delay - farther : 0, Shift = shift }, energy);
    }

    private Wave WaveOf(Tile tile, int atom)
    {
        SourceLocation source = tile.Grid.Locations![atom];
        return model.Fronts.From(
            tile.Layout.Towards(source), model.Problem.Array!.WavelengthMeters / source.RangeMeters, tile.Centre);
    }

    // (W a)^H residual / ‖W a‖ for each atom a.
    private void Correlate(Tile tile, SplitMatrix<float> signals, int subcarrier, SplitMatrix<float> correlations)
    {
        double step = Math.Min(0.1, SquintTurns / tile.Radius);
        double frequencyHz = model.CarrierHz * (1 + (step * Math.Round((model.Ratio(subcarrier) - 1) / step)));
        tile.Analyze(frequencyHz, signals[subcarrier], correlations);
        if (!model.Combining.IsIdentity)
        {
            Vectors.Weigh(correlations[0], inverseNorms.GetOrAdd((tile, frequencyHz), InverseNorms), correlations[0]);
        }
    }

    private float[] InverseNorms((Tile Tile, double FrequencyHz) key) =>
        model.Combining.InverseNorms(
            key.Tile.Grid.Count, (row, correlations) => key.Tile.Analyze(key.FrequencyHz, row[0], correlations));
}
