namespace CpSbl.Files;

/// <summary>
/// Signs that valid input is not what its user meant, and would make an estimate quietly wrong. They are judged on the
/// batch's first item, and never change the estimate.
/// </summary>
internal static class Doubts
{
    // Enough to judge by, however wide the band.
    private const int SubcarriersJudged = 8;

    public static IEnumerable<string> About(ObservationBatch batch)
    {
        string?[] ofValues = [Spacing(batch.Dictionary(0).Array), Fit(batch.Observation(0))];
        return [.. batch.Variables.Warnings(), .. ofValues.OfType<string>()];
    }

    private static string? Spacing(AntennaArray? array)
    {
        double side = array is null ? 0 : Math.Pow(array.Count, 1.0 / array.Layout.Dimensions) - 1;
        return array?.ApertureMeters < 0.1 * side * array?.WavelengthMeters
            ? "The antennas are under a tenth of a wavelength apart. Give carrier_hz, in hertz: without it, lengths "
                + "are in wavelengths."
            : null;
    }

    // What the pilots do not span is noise alone. So no other reading of Y and P should leave less there, and what is
    // left should agree with noise_var.
    private static string? Fit(PilotObservation observation)
    {
        ComplexMatrix[] received = [.. observation.Received.Take(SubcarriersJudged)];
        ComplexMatrix basis = new RowBasis(observation.Pilots).Basis, adjoint = basis.Adjoint();
        double spareEntries = (double)received.Length * received[0].Rows * (basis.Columns - basis.Rows);
        if (spareEntries == 0)
        {
            return null;
        }

        // The logarithm of a measured power scatters by 1 / sqrt(entries), with a long tail if they are few.
        double chance = Math.Exp((8 / Math.Sqrt(spareEntries)) + (8 / spareEntries));
        double rounding = 1e-10 * received.Average(y => y.MeanPower());
        double left = Unexplained(y => y);
        var best = OtherReadings(received[0])
            .Select(reading => (reading.Mend, Left: Unexplained(reading.Read)))
            .OrderBy(reading => reading.Left)
            .First();
        if (left > 1.2 * chance * (best.Left + rounding))
        {
            return $"Y = H P fits the data poorly, and would fit better {best.Mend}.";
        }

        return left > rounding && observation.NoiseVariance is { } given
            && Math.Max(left / given, given / left) > 2 * chance
            ? $"noise_var is {given:G3}, but the part of Y that P does not span has a power of {left:G3}. noise_var "
                + "is the power of one complex entry, not decibels or a standard deviation; leave it out to have it "
                + "measured."
            : null;

        double Unexplained(Func<ComplexMatrix, ComplexMatrix> read) =>
            received.Select(read).Sum(y => y.SquaredNorm() - (y * adjoint).SquaredNorm()) / spareEntries;
    }

    private static IEnumerable<(string Mend, Func<ComplexMatrix, ComplexMatrix> Read)> OtherReadings(ComplexMatrix y)
    {
        yield return ("with the conjugate of P; if you write Y = H X', save P = X'", each => each.Conjugate());
        if (y.Rows == y.Columns)
        {
            yield return ("with the transpose of Y, which is antennas x symbols", each => each.Transpose());
            yield return ("with the conjugate transpose of Y, which is antennas x symbols", each => each.Adjoint());
        }
    }
}
