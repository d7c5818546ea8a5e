namespace CpSbl.Tests;

/// <summary>Arrays at both ends of the link.</summary>
public sealed class TerminalTests
{
    private const double CarrierHz = 3e10;

    [Theory]
    [InlineData(1, 12)]
    [InlineData(1, 5)]
    [InlineData(3, 12)]
    public void A_direct_path_that_bends_across_both_arrays_is_one_link(int rows, int pilots)
    {
        var ours = AntennaArray.UniformPlanar(96 / rows / rows, rows * rows, CarrierHz);
        Point3[] theirs = [.. AntennaArray.UniformPlanar(12 / rows, rows, CarrierHz).Positions.Reverse()];
        double error = 0;
        List<double> reported = [];
        for (int seed = 0; seed < 6; seed++)
        {
            // The terminal stands 2 m away and faces us, but for a turn of 0.3 radians.
            Point3 Placed(Point3 p) => new(
                (2 * Math.Cos(0.4)) + (p.Y * Math.Sin(0.3)), (2 * Math.Sin(0.4)) + (p.Y * Math.Cos(0.3)), p.Z);
            var h = ComplexMatrix.Create(ours.Count, 12, (m, k) =>
                Phasor.OfTurns(-ours.Positions[m].Minus(Placed(theirs[k])).Length / ours.WavelengthMeters));
            ComplexMatrix p =
                pilots == 12 ? ComplexMatrix.Identity(12) : new SeededRandom(seed).Fork(1).ComplexNormal(12, pilots);
            ChannelEstimate estimate =
                Auto(ours, Simulation.Observe(h, p, 0, seed) with { UserPositionsMeters = theirs });
            error += (estimate.Channel - h).MeanPower();
            reported.Add(estimate.ErrorVariances[0][0, 0]);

            PropagationPath path = estimate.Paths![0];
            Assert.Equal(-0.7, path.Departure!.Value.AzimuthRadians, 0.03);
            Assert.Equal(0.4, path.Source.AzimuthRadians, 0.03);
        }

        // Least squares has 1 at best. A link takes at most six complex unknowns.
        Assert.InRange(error / 6 * ours.Count * (pilots == 12 ? 12 : 12 * pilots), 1, 14);

        // The median, since one draw of noise in forty looks like unexplained channel and widens the error bar.
        Assert.InRange(reported.Order().ElementAt(3) / (error / 6), 0.4, 2);
    }

    [Theory]
    [InlineData(0, 0.15)]
    [InlineData(20, 0.02)]
    public void Clusters_are_found_from_fewer_pilots_than_the_terminal_has_antennas(double snrDb, double share)
    {
        AntennaArray ours = AntennaArray.UniformLinear(12, CarrierHz);
        AntennaArray theirs = AntennaArray.UniformLinear(32, CarrierHz);
        double error = 0, blind = 0, reported = 0;
        for (int seed = 0; seed < 5; seed++)
        {
            var random = new SeededRandom(seed);
            var h = new ComplexMatrix(12, 32);
            foreach ((double arrival, double departure) in new[] { (-0.5, 0.2), (0.3, -0.6) })
            {
                for (int ray = 0; ray < 15; ray++)
                {
                    Complex[] a = ours.Response(new(arrival + (0.1 * random.Normal())));
                    Complex[] b = theirs.Response(new(departure + (0.05 * random.Normal())));
                    h += random.ComplexNormal() / Math.Sqrt(30) * ComplexMatrix.Create(12, 32, (m, k) => a[m] * b[k]);
                }
            }

            // One of the terminal's antennas sends nothing.
            PilotObservation seen =
                Simulation.Observe(h, random.ComplexNormal(32, 20).ScaleRows(k => k == 7 ? 0 : 1), snrDb, seed);
            ChannelEstimate estimate = Auto(ours, seen with { UserPositionsMeters = theirs.Positions });
            (error, reported) =
                (error + (estimate.Channel - h).MeanPower(), reported + estimate.ErrorVariances[0][0, 0]);
            Assert.Equal(0, estimate.CandidateWeights!["ls"][0]);
            blind += (new LeastSquares().Estimate(seen).Channel - h).MeanPower();
        }

        Assert.InRange(error / blind, 0, share);
        Assert.InRange(reported / error, 0.5, 2);
    }

    [Fact]
    public void Positions_that_do_not_match_the_pilots_are_refused() => Assert.Equal(
        "user_positions_m",
        Assert.Throws<InvalidInputException>(() => Auto(
            AntennaArray.UniformLinear(4),
            new(new SeededRandom(1).ComplexNormal(4, 3), Pilots.Dft(2, 3)) { UserPositionsMeters = [new(0, 0, 0)] }))
                .Variable);

    private static ChannelEstimate Auto(AntennaArray array, PilotObservation observation) =>
        new AutoEstimator(PolarDictionary.For(array)).Estimate(observation);
}
