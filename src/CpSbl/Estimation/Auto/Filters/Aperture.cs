using CpSbl.Dictionaries;
using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Auto;

/// <summary>Tiles that cover an array, and each learn a spectrum of their own.</summary>
internal sealed class Aperture(Subaperture[] tiles, CancellationToken cancellationToken)
{
    // Single precision resolves unit noise beside a signal of this energy.
    private const double SinglePrecisionEnergy = 2e4;

    private bool HasGeometry => tiles[0].Neighbours is not null;

    /// <summary>The posterior mean of h from z = W h + noise. A combiner needs an aperture of one whole tile.</summary>
    public CandidateFit Fit(UserMeasurement z, ComplexMatrix? combiner, double frequencyHz, LearningSchedule schedule)
    {
        CandidateFit FitTile(Subaperture tile, UserMeasurement part) =>
            part.Values.SquaredNorm() < SinglePrecisionEnergy * z.NoiseVariance * z.Values.Columns
                ? Fit(tile.Grid.At<float>(frequencyHz), tile.Neighbours, part, combiner, schedule)
                : Fit(tile.Grid.At<double>(frequencyHz), tile.Neighbours, part, combiner, schedule);

        if (combiner is not null || !HasGeometry)
        {
            return FitTile(tiles.Single(), z);
        }

        var channel = new ComplexMatrix(z.Values.Rows, z.Values.Columns);
        foreach (Subaperture tile in tiles)
        {
            channel.SetRows(tile.Rows, FitTile(tile, z with { Values = z.Values.RowsAt(tile.Rows) }).Channel);
        }

        return new(channel);
    }

    private CandidateFit Fit<T>(
        Atoms<T> atoms, AtomNeighbours? neighbours, UserMeasurement z, ComplexMatrix? w, LearningSchedule schedule)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var scratch = new Scratch<T>();
        Atoms<T> sensing = w is null ? atoms : new CombinedAtoms<T>(SplitMatrix<T>.From(w), atoms);
        var learner = new SpectrumLearner<T>(sensing, (w?.SquaredNorm() / atoms.Rows) ?? 1, neighbours);
        SplitMatrix<T> u = scratch.Matrix(atoms.Count, z.Values.Columns), h = scratch.Matrix(atoms.Rows, u.Columns);
        double deviation = Math.Sqrt(z.NoiseVariance);
        double[] gamma = learner.Learn(SplitMatrix<T>.From(1 / deviation * z.Values), schedule, u, cancellationToken);
        atoms.Synthesize(u, h);
        return new(deviation * h.ToMatrix())
        {
            Coefficients = HasGeometry ? null : deviation * u.ToMatrix(),
            Weights = HasGeometry ? null : [.. gamma.Select(variance => z.NoiseVariance * variance)],
        };
    }
}
