using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Learning;

/// <summary>
/// Starts for chains of any phase. A channel of flat modulus is nearly one path, so its phases are the chains' and that
/// path's. The path's direction and range then offset those of all others, and must be taken out roughly.
/// </summary>
internal sealed class PhaseGuess
{
    private const int MostChannels = 512;
    private const int Tries = 3;

    // Shares of the most curvature that a path outside the array can have.
    private static readonly double[] Bends = [0, 1.0 / 64, 1.0 / 32, 1.0 / 16, 1.0 / 8, 1.0 / 4];

    private readonly AntennaArray array;
    private readonly Complex[][] channels;

    private PhaseGuess(AntennaArray array, Complex[][] channels) => (this.array, this.channels) = (array, channels);

    /// <summary>The phases of the flattest channels, with the mean magnitude at each antenna.</summary>
    public IEnumerable<ComplexMatrix> Starts
    {
        get
        {
            double[] sizes = [.. Enumerable.Range(0, array.Count)
                .Select(m => Math.Sqrt(channels.Average(h => h[m].SquaredMagnitude())) + 1e-9)];
            double Flatness(Complex[] h) => Math.Pow(h.Select((x, m) => x.Magnitude / sizes[m]).Sum(), 2)
                / h.Select((x, m) => x.SquaredMagnitude() / (sizes[m] * sizes[m])).Sum();
            return channels.OrderByDescending(Flatness).Take(Tries).Select(h => Centred(
                ComplexMatrix.Create(array.Count, 1, (m, _) => Complex.FromPolarCoordinates(sizes[m], h[m].Phase))));
        }
    }

    /// <summary>Null if no user's channel is seen apart from the others at the antennas.</summary>
    public static PhaseGuess? Of(LearningBatch batch, Site site)
    {
        Complex[][] ChannelsOf(PilotObservation observation)
        {
            PilotObservation bare = observation with { Calibration = null, CalibrationBySubcarrier = null };
            return [..
                from set in UserSet.Of(batch.PrepareUncalibrated(bare).Problem)
                let blocks = set.Problem.Blocks
                where set.Users.Length == 1 && blocks.All(block => block.FrontEnd.IsDiagonal)
                let overBand = Matrices.SideBySide(blocks.Select(block => block.FrontEnd.ApplyAdjoint(block.Received)))
                select Strongest(overBand)];
        }

        Complex[][] channels = [.. batch
            .Map(site, LearningBatch.IsFitted, ChannelsOf, batch.ItemsFor(MostChannels, least: 8))
            .SelectMany(each => each)
            .Where(h => h.All(Complex.IsFinite))];
        return channels.Length == 0 ? null : new(batch.Dictionary.Array!, channels);
    }

    /// <summary>The gains with several amounts of curvature taken out, since no path can bend the other way.</summary>
    public IEnumerable<ComplexMatrix> Unbent(ComplexMatrix gains) =>
        from bend in Bends
        let inverseRange = 2 * bend / array.ApertureMeters
        let extras = array.Layout.Positions.Select(at => AntennaArray.ExtraDistance(at, new(1, 0, 0), inverseRange))
        select Centred(gains).ScaleRows([.. extras.Select(extra => Phasor.OfTurns(extra / array.WavelengthMeters))]);

    // The principal component over the band, at unit norm, by power iteration.
    private static Complex[] Strongest(ComplexMatrix overBand)
    {
        (ComplexMatrix h, ComplexMatrix adjoint) = (overBand.ColumnsAt([overBand.Columns / 2]), overBand.Adjoint());
        for (int step = 0; step < 8; step++)
        {
            h = overBand * (adjoint * (1 / Math.Sqrt(h.SquaredNorm()) * h));
        }

        return (1 / Math.Sqrt(h.SquaredNorm()) * h).AsSpan().ToArray();
    }

    // On a grid, turns the mean direction of the channels to broadside.
    private ComplexMatrix Centred(ComplexMatrix gains)
    {
        if (array.Layout.Lattice is not { Columns: int columns })
        {
            return gains;
        }

        double Slope(int step, Func<int, bool> hasNext) => Enumerable.Range(0, array.Count - step).Where(hasNext)
            .SelectMany(m => channels.Select(h => h[m + step] * Complex.Conjugate(h[m])
                * Complex.FromPolarCoordinates(1, gains[m, 0].Phase - gains[m + step, 0].Phase)))
            .Aggregate(Complex.Zero, Complex.Add).Phase;
        (double along, double up) = (Slope(1, m => (m + 1) % columns > 0), Slope(columns, _ => true));
        return gains.ScaleRows([.. Enumerable.Range(0, array.Count)
            .Select(m => Complex.FromPolarCoordinates(1, (along * (m % columns)) + (up * (m / columns))))]);
    }
}
