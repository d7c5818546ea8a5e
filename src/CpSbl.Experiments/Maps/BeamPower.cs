using System.Numerics.Tensors;

namespace CpSbl.Experiments;

/// <summary>
/// |a^H h|^2 for the spherical wave a from each place on a raster: where a channel comes from, whichever method
/// estimated it. Each pixel holds the strongest place within it, so that a narrow beam cannot fall between two.
/// </summary>
internal sealed class BeamPower
{
    /// <param name="array">The receiver.</param>
    /// <param name="channel">H, M x K, with our phase sign.</param>
    /// <param name="frequencyHz">The frequency of that H.</param>
    /// <param name="nearestMeters">The ranges run from here to infinity, evenly in 1 / range.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public BeamPower(
        AntennaArray array,
        ComplexMatrix channel,
        double frequencyHz,
        double nearestMeters,
        CancellationToken cancellationToken)
    {
        var directions = new Directions(array);

        // Several samples to a depth of focus.
        double rings = PolarGrid.FirstRingMeters(array.ApertureMeters, array.WavelengthMeters) / nearestMeters;
        int ranges = directions.IsLine ? (int)Math.Clamp(6 * rings, 24, 64) : (int)Math.Clamp(2 * rings, 8, 16);
        int users = channel.Columns;
        OverRange = directions.Pictures(users, ranges);
        OverElevation = directions.IsLine ? null : directions.Pictures(users, directions.Elevations);

        var fronts = Wavefronts.Of(array);
        var sorted = SplitMatrix<double>.From(array.Layout.Sort(channel));
        var response = new SplitMatrix<double>(array.Count, 1);
        double[] trace = new double[(1 + fronts.Parameters) * fronts.Stride], phases = new double[array.Count];
        for (int a = 0; a < directions.Azimuths; a++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            int column = directions.ColumnOf(a);
            for (int e = 0; e < directions.Elevations; e++)
            {
                Point3 direction = directions.At(a, e);
                for (int r = 0; r < ranges; r++)
                {
                    fronts.Trace(new(direction, array.WavelengthMeters / nearestMeters * r / (ranges - 1)), trace);
                    TensorPrimitives.Multiply(
                        trace.AsSpan(0, array.Count), -Math.Tau * frequencyHz / array.CarrierHz, phases);
                    Vectors.Cis<double>(phases, response[0]);
                    for (int k = 0; k < users; k++)
                    {
                        double power = Vectors.Dot(response[0], sorted[k]).SquaredMagnitude();
                        OverRange[k][column, r] = Math.Max(OverRange[k][column, r], power);
                        OverElevation?[k][column, e] = Math.Max(OverElevation[k][column, e], power);
                    }
                }
            }
        }
    }

    /// <summary>For each user, azimuth x inverse range.</summary>
    public double[][,] OverRange { get; }

    /// <summary>For each user, azimuth x elevation; null for a line, which sees no elevation.</summary>
    public double[][,]? OverElevation { get; }
}
