using System.Numerics.Tensors;

namespace CpSbl.Experiments;

/// <summary>
/// |a^H h|^2 for the spherical wave a from each place on a raster: where a channel comes from, whichever method
/// estimated it. Each pixel holds the strongest place within it, so that a narrow beam cannot fall between two.
/// </summary>
internal sealed class BeamPower
{
    private const int MostColumns = 720;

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
        ArrayLayout layout = array.Layout;
        bool isLine = layout.Dimensions == 1;
        bool facesForward = layout.Dimensions < 3 && layout.DirectionOf(new(0)).X > 0.999;
        AzimuthLimit = facesForward ? Math.PI / 2 : Math.PI;

        // Two samples to a beamwidth, and several to a depth of focus.
        double perRadian =
            2 * Math.Max(layout.Extent.X, Math.Max(layout.Extent.Y, layout.Extent.Z)) / array.WavelengthMeters;
        int azimuths = (int)Math.Clamp(2 * AzimuthLimit * perRadian, isLine ? MostColumns : 180, isLine ? 16_384 : 360);
        int elevations = isLine ? 1 : (int)Math.Clamp(Math.PI * perRadian, 90, 180);
        double rings = PolarGrid.FirstRingMeters(array.ApertureMeters, array.WavelengthMeters) / nearestMeters;
        int ranges = isLine ? (int)Math.Clamp(6 * rings, 24, 64) : (int)Math.Clamp(2 * rings, 8, 16);
        int columns = Math.Min(azimuths, MostColumns), users = channel.Columns;
        OverRange = [.. Enumerable.Range(0, users).Select(_ => new double[columns, ranges])];
        OverElevation = isLine ? null : [.. Enumerable.Range(0, users).Select(_ => new double[columns, elevations])];

        var fronts = Wavefronts.Of(array);
        var sorted = SplitMatrix<double>.From(layout.Sort(channel));
        var response = new SplitMatrix<double>(array.Count, 1);
        double[] trace = new double[(1 + fronts.Parameters) * fronts.Stride], phases = new double[array.Count];
        for (int a = 0; a < azimuths; a++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            int column = (int)Math.Round(a * (columns - 1.0) / (azimuths - 1));
            for (int e = 0; e < elevations; e++)
            {
                Point3 direction =
                    layout.DirectionOf(new(Spread(a, azimuths, AzimuthLimit), Spread(e, elevations, Math.PI / 2)));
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

    /// <summary>The azimuths run from minus this to this, in radians.</summary>
    public double AzimuthLimit { get; }

    /// <summary>For each user, azimuth x inverse range.</summary>
    public double[][,] OverRange { get; }

    /// <summary>For each user, azimuth x elevation; null for a line, which sees no elevation.</summary>
    public double[][,]? OverElevation { get; }

    private static double Spread(int index, int count, double limit) =>
        count == 1 ? 0 : limit * ((2.0 * index / (count - 1)) - 1);
}
