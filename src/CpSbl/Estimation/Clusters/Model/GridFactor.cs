using System.Numerics.Tensors;
using CpSbl.Estimation.Grids;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Clusters;

/// <summary>
/// The part of a cluster's response that belongs to the resource grid: pilots, delay and Doppler shift.
/// </summary>
internal sealed class GridFactor
{
    private readonly ModeLadder[] ofUser;

    public GridFactor(ElementGrid grid)
    {
        (Grid, ofUser) = (grid, new ModeLadder[grid.Problem.Users]);
        for (int k = 0; k < ofUser.Length; k++)
        {
            // Users whose pilots differ only in phase or in power share their modes.
            double[] weights = [.. grid.Weights(k).Select(weight => weight / grid.PilotEnergies[k])];
            bool Fits(ModeLadder other) => other.Weights.Zip(weights).All(w => Math.Abs(w.First - w.Second) < 1e-14);
            ofUser[k] = ofUser.Take(k).FirstOrDefault(Fits) ?? new(grid.Frequencies, grid.Times, weights);
        }
    }

    public ElementGrid Grid { get; }

    /// <summary>For pilots of unit energy; null for a spread that is too wide.</summary>
    public SpreadModes? SpreadOf(ClusterShape shape) => ofUser[shape.Tap.User][shape.OverGrid];

    /// <summary>How many modes matter, if one of unit energy has this SNR; null for too wide a spread.</summary>
    public int? Needed(ClusterShape shape, double snr) =>
        SpreadOf(shape)?.Needed(snr * Grid.PilotEnergies[shape.Tap.User]);

    /// <summary>The squared norms of the first modes, pilots included.</summary>
    public double[] Energies(ClusterShape shape, int count)
    {
        double[] energies = SpreadOf(shape)!.Energies[..count];
        TensorPrimitives.Multiply(energies, Grid.PilotEnergies[shape.Tap.User], energies);
        return energies;
    }

    /// <summary>The conjugates of the first modes, pilots included: elements x modes.</summary>
    public SplitMatrix<double> Filters(ClusterShape shape, int count, Scratch<double> scratch) =>
        WriteFilters(shape, scratch.Matrix(Grid.Count, count));

    /// <summary>The same, as many as the destination has columns. Returns the destination.</summary>
    public SplitMatrix<double> WriteFilters(ClusterShape shape, SplitMatrix<double> destination)
    {
        using var scratch = new Scratch<double>();
        SplitSpan<double> wave = Grid.MatchedFilter(shape.Tap, scratch);
        DenseMatrix<double> patterns = SpreadOf(shape)!.Basis;
        for (int j = 0; j < destination.Columns; j++)
        {
            Vectors.Weigh(wave, patterns.Column(j), destination[j]);
        }

        return destination;
    }
}
