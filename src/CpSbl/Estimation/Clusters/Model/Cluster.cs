using CpSbl.Estimation.Grids;
using CpSbl.Estimation.Paths;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Clusters;

/// <summary>Where a cluster's rays lie, and how widely they scatter. A path is a cluster without spreads.</summary>
/// <param name="Tap">Its user, and its middle in delay and Doppler shift.</param>
/// <param name="Wave">Its middle in direction and range.</param>
internal readonly record struct ClusterShape(Tap Tap, Wave Wave)
{
    /// <summary>In delay and in Doppler shift.</summary>
    public Spread OverGrid { get; init; }

    /// <summary>In the direction cosines along y and along z.</summary>
    public Spread OverArray { get; init; }

    public Visibility Visible { get; init; }

    /// <summary>True if every antenna fades on its own, as they seem to when they are not calibrated.</summary>
    public bool IsWhite { get; init; }

    public bool IsPath => !IsWhite && OverGrid.Widths + OverArray.Widths == 0;
}

/// <summary>
/// A cluster's channel, antennas x elements: A G U^T for its modes A over the array and U over the grid, and gains G
/// that are independent with the variance <paramref name="Power"/>. W A and diag(p) U have orthogonal columns.
/// </summary>
/// <param name="Shape">What fixes the modes.</param>
/// <param name="Power">Its mean power on an antenna.</param>
/// <param name="Rotation">See <see cref="Modes"/>.</param>
/// <param name="ArrayEnergies">The squared norms of W A.</param>
/// <param name="GridEnergies">Those of diag(p) U.</param>
/// <param name="Gains">The posterior mean of G.</param>
internal sealed record Cluster(
    ClusterShape Shape,
    double Power,
    ComplexMatrix? Rotation,
    double[] ArrayEnergies,
    double[] GridEnergies,
    ComplexMatrix Gains)
{
    /// <summary>The least evidence at which a cluster is kept, at half of its gains.</summary>
    public const double DoubtfulOdds = -2;

    /// <summary>The log odds for it, with all other clusters held still.</summary>
    public double Evidence { get; init; }

    /// <summary>That it is real. The odds are tempered, since its shape was chosen to fit the same data.</summary>
    public double Probability => 1 / (1 + Math.Exp((DoubtfulOdds - Evidence) / 3));

    /// <summary>True if its last refit found next to nothing to improve.</summary>
    public bool IsSettled { get; init; }

    /// <summary>
    /// For gains that another method has estimated, their error variance for each mode over the grid.
    /// </summary>
    public double[]? GainVariances { get; init; }

    /// <summary>The energy that it explains.</summary>
    public double Energy => Sum((gain, energy) => energy * gain.SquaredMagnitude());

    /// <summary>The number of gains that follow the data, and so the noise.</summary>
    public double Freedom(double noise) => Sum((_, energy) => Power * energy / (noise + (Power * energy)));

    /// <summary>What its gains add to the negative log evidence.</summary>
    public double Cost(double noise) =>
        Sum((gain, energy) => (gain.SquaredMagnitude() / Power) + Math.Log(1 + (Power * energy / noise)));

    private double Sum(Func<Complex, double, double> term)
    {
        double sum = 0;
        for (int j = 0; j < Gains.Columns; j++)
        {
            for (int i = 0; i < Gains.Rows; i++)
            {
                sum += term(Gains[i, j], ArrayEnergies[i] * GridEnergies[j]);
            }
        }

        return sum;
    }
}
