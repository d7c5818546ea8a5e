namespace CpSbl.Tests;

/// <summary>Paths that are not the textbook's, and what is reported of them.</summary>
public sealed class EffectTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void An_amplitude_that_falls_with_distance_is_kept_or_dropped_by_its_evidence(bool fades)
    {
        var rig = new Rig(Rig.Line, Rig.Path(0.6, 1.5, 1), Rig.Path(-0.3, 2, 0.6)) { NoiseVariance = 1e-3 };
        double Amplitude(ChannelPath path, int m) => !fades ? 1 : path.Source.RangeMeters / Rig.Line.Positions[m]
            .Minus(Point3.FromAngles(path.Source.AzimuthRadians, 0).Times(path.Source.RangeMeters)).Length;
        ComplexMatrix h = rig.Paths.Select(path => new Rig(Rig.Line, path).Channel.ScaleRows(m => Amplitude(path, m)))
            .Aggregate((sum, term) => sum + term);
        ChannelEstimate[] estimates =
            [.. Enumerable.Range(0, 8).Select(seed => new GridlessEstimator(Rig.Line).Estimate(rig.Observe(seed, h)))];

        Assert.All(estimates, estimate => Assert.Equal([fades, fades], estimate.Paths!.Select(path => path.Fades)));
        Assert.InRange(estimates.Average(estimate => Rig.SquaredError(estimate, h)) / (4 * 1e-3), 0.5, 1.7);
    }

    [Fact]
    public void Paths_whose_range_is_reported_as_infinite_still_add_up_to_the_estimate()
    {
        var rig = new Rig(Rig.Line, Rig.Path(0.6, double.PositiveInfinity, 1), Rig.Path(-0.3, 5, 0.6));
        int far = 0;
        for (int seed = 0; seed < 8; seed++)
        {
            ChannelEstimate estimate = rig.Gridless(seed);
            far += estimate.Paths!.Count(path => double.IsInfinity(path.Source.RangeMeters));
            Naive.AssertClose(
                estimate.Channel,
                new Rig(Rig.Line, [.. estimate.Paths!.Select(path => new ChannelPath(path.Source, path.Gains[0], 0))])
                    .Channel,
                1e-8);
        }

        Assert.InRange(far, 7, 8);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_path_that_reaches_part_of_the_array_is_found_with_that_part(bool combined)
    {
        var rig = new Rig(
            Rig.Line, Rig.Path(0.5, 6, 1) with { Visible = (-0.1, 0.2) },
                Rig.Path(-0.4, 9, 1) with { Visible = (0, 1) })
        {
            Combiner = combined ? 1 / Math.Sqrt(128) * new SeededRandom(3).ComplexNormal(64, 128) : null,
        };
        ChannelEstimate estimate = new AutoEstimator(PolarDictionary.For(Rig.Line)).Estimate(rig.Observe(1));
        PropagationPath[] paths = [.. estimate.Paths!.Take(2).OrderByDescending(path => path.Source.AzimuthRadians)];

        Assert.InRange(Rig.SquaredError(estimate, rig.Channel) / rig.Channel.SquaredNorm(), 0, combined ? 0.01 : 0.002);
        Assert.Equal(-0.1, paths[0].Visible.FromMeters, 0.006);
        Assert.Equal(0.2, paths[0].Visible.ToMeters, 0.006);
        Assert.Equal(
            (0, double.PositiveInfinity), (Math.Round(paths[1].Visible.FromMeters, 2), paths[1].Visible.ToMeters));
    }

    [Fact]
    public void A_noise_variance_that_the_spare_pilots_refute_does_not_mislead_auto()
    {
        Scene scene = Scene.Draw(2, antennas: 160, pilots: 20);
        var auto = new AutoEstimator(scene.Dictionary);
        ChannelEstimate misled = auto.Estimate(scene.Observation with { NoiseVariance = 0.01 });

        Assert.InRange(scene.Nmse(misled) / scene.Nmse(auto.Estimate(scene.Observation)), 0.7, 1.3);
    }
}
