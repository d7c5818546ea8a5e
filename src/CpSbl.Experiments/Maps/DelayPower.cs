using System.Numerics.Tensors;

namespace CpSbl.Experiments;

/// <summary>
/// |sum over f of a(f)^H h(f) exp(2 pi j f delay)|^2 for the plane wave a from each direction: where a wideband
/// channel comes from, and when. Each pixel holds the strongest place within it.
/// </summary>
internal sealed class DelayPower
{
    private const int DirectionsAtOnce = 64;

    private readonly AntennaArray array;
    private readonly int users;

    // Neighbouring subcarriers are summed, as far as neither the window's delays nor beam squint tell them apart.
    private readonly (double Hertz, SplitMatrix<double> Channel)[] groups;

    // Groups x delays.
    private readonly SplitMatrix<double> toDelay;

    public DelayPower(AntennaArray array, Band band)
    {
        (this.array, users, Window) = (array, band.Users, DelayWindow.Of(band));
        double length = Window.EndSeconds - Window.StartSeconds, middle = Window.StartSeconds + (length / 2);
        double groupHz = 1 / (4 * (length + (array.ApertureMeters / AntennaArray.LightSpeed)));
        groups = [.. Enumerable.Range(0, band.Hertz.Length)
            .GroupBy(s => Math.Floor((band.Hertz[s] - band.Hertz[0]) / groupHz))
            .Select(members => Sum(band, [.. members], middle))];
        int delays = (int)Math.Clamp(4 * length * band.WidthHz, 128, 512);
        toDelay = SplitMatrix<double>.Of(groups.Length, delays, (g, d) =>
            Phasor.OfTurns((groups[g].Hertz - band.Hertz[0]) * length * ((d / (delays - 1.0)) - 0.5)));
    }

    /// <summary>The delays run evenly from its start to its end.</summary>
    public DelayWindow Window { get; }

    /// <summary>One user's power at each delay on the first antenna.</summary>
    public double[] Profile(int user)
    {
        ComplexMatrix gains =
            ComplexMatrix.Create(1, groups.Length, (_, g) => groups[g].Channel[0, user]) * toDelay.ToMatrix();
        return [.. gains.AsSpan().ToArray().Select(gain => gain.SquaredMagnitude())];
    }

    /// <summary>For each user, azimuth x delay, and azimuth x elevation unless the array is a line.</summary>
    public (double[][,] OverDelay, double[][,]? OverElevation) Scan(
        Directions directions, CancellationToken cancellationToken)
    {
        double[][,] overDelay = directions.Pictures(users, toDelay.Columns);
        double[][,]? overElevation = directions.IsLine ? null : directions.Pictures(users, directions.Elevations);
        var beams = new SplitMatrix<double>(DirectionsAtOnce * users, groups.Length);
        var gains = new SplitMatrix<double>(beams.Rows, toDelay.Columns);
        foreach ((int Azimuth, int Elevation)[] chunk in Enumerable
            .Range(0, directions.Azimuths * directions.Elevations)
            .Select(index => Math.DivRem(index, directions.Elevations))
            .Chunk(DirectionsAtOnce))
        {
            cancellationToken.ThrowIfCancellationRequested();
            for (int i = 0; i < chunk.Length; i++)
            {
                Steer(directions.At(chunk[i].Azimuth, chunk[i].Elevation), beams, i * users);
            }

            Gemm<double>.Multiply(beams, Form.Plain, toDelay, Form.Plain, gains);
            for (int row = 0; row < chunk.Length * users; row++)
            {
                (int column, int e, int k) =
                    (directions.ColumnOf(chunk[row / users].Azimuth), chunk[row / users].Elevation, row % users);
                for (int d = 0; d < gains.Columns; d++)
                {
                    double power = gains[row, d].SquaredMagnitude();
                    overDelay[k][column, d] = Math.Max(overDelay[k][column, d], power);
                    overElevation?[k][column, e] = Math.Max(overElevation[k][column, e], power);
                }
            }
        }

        return (overDelay, overElevation);
    }

    // With the window's middle moved to zero delay, and the antennas in the layout's order.
    private (double, SplitMatrix<double>) Sum(Band band, int[] members, double middleSeconds)
    {
        var sum = new SplitMatrix<double>(array.Count, users);
        foreach (int s in members)
        {
            Complex shift = Phasor.OfTurns((band.Hertz[s] - band.Hertz[0]) * middleSeconds);
            for (int entry = 0; entry < array.Count * users; entry++)
            {
                (int k, int m) = Math.DivRem(entry, array.Count);
                sum[m, k] += shift * band.Tapered(s, array.Layout.Order[m], k);
            }
        }

        return (members.Average(s => band.Hertz[s]), sum);
    }

    // Fills one row of the beams for each user.
    private void Steer(Point3 direction, SplitMatrix<double> beams, int firstRow)
    {
        double[] leads = [.. array.Layout.Positions.Select(at => at.Dot(direction) / AntennaArray.LightSpeed)];
        var phases = new double[array.Count];
        var response = new SplitMatrix<double>(array.Count, 1);
        for (int g = 0; g < groups.Length; g++)
        {
            TensorPrimitives.Multiply(leads, Math.Tau * groups[g].Hertz, phases);
            Vectors.Cis<double>(phases, response[0]);
            for (int k = 0; k < users; k++)
            {
                beams[firstRow + k, g] = Vectors.Dot(response[0], groups[g].Channel[k]);
            }
        }
    }
}
