using static CpSbl.Tests.Rig;

namespace CpSbl.Tests;

public sealed class GridlessTests
{
    private const double Far = double.PositiveInfinity;

    [Theory]
    [InlineData(10, 5, 1.0)]
    [InlineData(0, 10, 1.5)]
    [InlineData(30, 10, 1.5)]
    [InlineData(0, 2, 1.5)]
    public void It_reaches_the_bound_on_the_papers_channels(double snrDb, int paths, double marginDb)
    {
        AntennaArray array = Scene.Line(256);
        double error = Enumerable.Range(0, 20).Average(seed =>
        {
            Scene scene =
                Scene.Of(array, Simulation.DrawChannel(array, 5, paths, seed), Pilots.Dft(5, 20), snrDb, seed);
            return (new GridlessEstimator(array).Estimate(scene.Observation).Channel - scene.Channel).SquaredNorm() / 5;
        });

        Assert.InRange(10 * Math.Log10(error / (2.0 * paths / 20)) + snrDb, -1, marginDb);
    }

    [Theory]
    [InlineData(128)]
    [InlineData(1001)]
    public void Without_noise_it_returns_the_paths_from_one_aperture_to_infinity(int antennas)
    {
        var array = AntennaArray.UniformLinear(antennas, CarrierHz);
        double d = array.ApertureMeters;
        var rig = new Rig(array, Path(0.6, d, 1), Path(-0.9, 7 * d, new(0, 0.5)), Path(-0.1, Far, -0.01))
        {
            NoiseVariance = 0,
        };
        IReadOnlyList<PropagationPath> found = rig.Gridless(0).Paths!;

        Assert.Equal(3, found.Count);
        Assert.All(found.Zip(rig.Paths), pair =>
        {
            Assert.Equal(pair.Second.Source.AzimuthRadians, pair.First.Source.AzimuthRadians, 1e-5);
            Assert.Equal(1 / pair.Second.Source.RangeMeters, 1 / pair.First.Source.RangeMeters, 1e-4);
            Assert.InRange((pair.Second.Gain - pair.First.Gains[0]).Magnitude, 0, 1e-4);
        });
        Assert.Equal(
            (Far, Far, double.NaN), (found[2].Source.RangeMeters, found[2].RangeErrorMeters, found[2].DelaySeconds));
    }

    [Theory]
    [InlineData("24x12")]
    [InlineData("32x32")]
    [InlineData("scattered plane")]
    [InlineData("cloud")]
    public void It_reaches_the_bound_on_other_geometries(string shape)
    {
        var random = new SeededRandom(3);
        Point3 Scatter(int _) =>
            new(shape == "cloud" ? random.Uniform(0, 0.04) : 0, random.Uniform(0, 0.05), random.Uniform(0, 0.05));
        AntennaArray array = shape.Split('x') is [var columns, var rows]
            ? AntennaArray.UniformPlanar(int.Parse(columns), int.Parse(rows), CarrierHz)
            : AntennaArray.FromPositions([.. Enumerable.Range(0, 80).Select(Scatter)], CarrierHz);
        double d = array.ApertureMeters;
        var rig = new Rig(array, Path(0.7, d, 1, 0.6), Path(-0.4, 2 * d, 0.5, 0.1),
            Path(shape == "cloud" ? 2.8 : 0.1, 4 * d, 0.2, -0.7));

        Assert.InRange(rig.DecibelsOverBound(parametersPerPath: 5, trials: 25), -1.5, 1.5);
    }

    [Fact]
    public void It_reaches_the_bound_behind_a_combiner()
    {
        var rig = new Rig(Line, Path(0.7, 2, 1), Path(-0.4, 9, 0.5))
        {
            Combiner = 1 / Math.Sqrt(128) * new SeededRandom(1).ComplexNormal(48, 128),
        };

        Assert.InRange(rig.DecibelsOverBound(parametersPerPath: 4, trials: 30), -1.5, 1.5);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void It_follows_beam_squint_and_tells_paths_of_one_direction_apart_by_delay(bool evenlySpaced)
    {
        var random = new SeededRandom(4);
        var rig = new Rig(Line, Path(Math.PI / 4, 3, 1, delay: 1e-9), Path(Math.PI / 4, 3, 0.5, delay: 4e-9))
        {
            FrequenciesHz = [.. Enumerable.Range(0, 24)
                .Select(s => CarrierHz * (0.95 + (0.1 * (evenlySpaced ? 7 * s % 24 / 24.0 : random.Uniform()))))],
        };
        IReadOnlyList<PropagationPath> found = rig.Gridless(0).Paths!;

        Assert.Equal([1, 4], found.Select(path => Math.Round(1e9 * path.DelaySeconds, 2)));
        Complex expected = Complex.FromPolarCoordinates(0.5, -Math.Tau * (rig.FrequenciesHz[5] - CarrierHz) * 4e-9);
        Assert.InRange((found[1].Gains[5] - expected).Magnitude, 0, 0.02);
        Assert.InRange(rig.DecibelsOverBound(parametersPerPath: 5, trials: 12), -2, 2);
    }

    [Theory]
    [InlineData(4)]
    [InlineData(48)]
    public void Gains_without_delay_structure_are_left_free(int subcarriers)
    {
        var rig = new Rig(Line, Path(0.3, 4, 1))
        {
            FrequenciesHz = [.. Enumerable.Range(0, subcarriers).Select(s => CarrierHz + (1e6 * s))],
        };
        ComplexMatrix gains = new SeededRandom(5).ComplexNormal(subcarriers, 1), steady = rig.Channel;
        var channel = ComplexMatrix.Create(128, subcarriers, (m, s) => gains[s, 0] * steady[m, s]);
        PropagationPath path = Assert.Single(new GridlessEstimator(Line).Estimate(rig.Observe(0, channel)).Paths!);

        Assert.True(double.IsNaN(path.DelaySeconds));
        Assert.All(path.Gains, (gain, s) => Assert.InRange((gain - gains[s, 0]).Magnitude, 0, 4 * path.GainError));
    }

    [Fact]
    public void Standard_errors_and_error_variances_are_calibrated()
    {
        var rig =
            new Rig(AntennaArray.UniformPlanar(12, 8, CarrierHz), Path(0.8, 0.15, 1, 0.5), Path(0.6, 0.3, 0.6, 0.4));
        ChannelEstimate[] estimates = [.. Enumerable.Range(0, 300).Select(rig.Gridless)];
        (SourceLocation truth, ComplexMatrix channel) = (rig.Paths[0].Source, rig.Channel);
        double MeanSquare(Func<PropagationPath, double> score) =>
            estimates.Average(estimate => Math.Pow(score(estimate.Paths![0]), 2));
        double Ratio(int m) => estimates.Sum(e => (e.Channel[m, 0] - channel[m, 0]).SquaredMagnitude())
            / estimates.Sum(e => e.ErrorVariances[0][m, 0]);
        double[] ratios =
        [
            MeanSquare(path => (path.Source.AzimuthRadians - truth.AzimuthRadians) / path.AzimuthErrorRadians),
            MeanSquare(path => (path.Source.ElevationRadians - truth.ElevationRadians) / path.ElevationErrorRadians),
            MeanSquare(path => (path.Source.RangeMeters - truth.RangeMeters) / path.RangeErrorMeters),
            MeanSquare(path => (path.Gains[0] - 1).Magnitude / path.GainError),
            Ratio(0),
            Ratio(42),
        ];

        Assert.All(ratios, ratio => Assert.InRange(ratio, 0.7, 1.3));
    }

    [Fact]
    public void Noise_alone_seldom_gives_a_path_to_any_of_five_users()
    {
        var estimator = new GridlessEstimator(Scene.Line(256));
        int alarms = Enumerable.Range(0, 300).Count(
            seed => estimator.Estimate(Simulation.Observe(new(256, 5), Pilots.Dft(5, 5), 0, seed)).Paths!.Count > 0);

        Assert.InRange(alarms, 0, 15);
    }

    [Theory]
    [InlineData(0.2, 0.333, 1e-2)]
    [InlineData(0.2, 0.333, 1e-6)]
    [InlineData(-0.7, 1.85, 1e-2)]
    [InlineData(1.0, -0.333, 1e-2)]
    [InlineData(-1.0, 127.9, 1e-4)]
    public void Close_pairs_and_endfire_give_no_large_cancelling_gains(
        double sine, double beamwidths, double noiseVariance)
    {
        for (int seed = 0; seed < 24; seed++)
        {
            ChannelPath second = Path(Math.Asin(sine + (beamwidths / 64)), 30, Phasor.OfTurns(seed / 24.0));
            var rig = new Rig(Line, Path(Math.Asin(sine), 30, 1), second) { NoiseVariance = noiseVariance };
            ChannelEstimate estimate = rig.Gridless(seed);

            Assert.InRange(SquaredError(estimate, rig.Channel) / noiseVariance, 0, 40);
            Assert.All(estimate.Paths!, path => Assert.InRange(path.Gains[0].Magnitude, 0, 2.2));
            Assert.All(estimate.Paths!, path => Assert.InRange(path.AzimuthErrorRadians, 0, Math.PI));
        }
    }

    [Theory]
    [InlineData(6)]
    [InlineData(3)]
    public void Users_with_overlapping_or_too_few_pilots_get_their_own_paths(int pilotLength)
    {
        ChannelPath[][] users = [.. Enumerable.Range(0, 4)
            .Select(k => new[] { Path(0.2 * k, 5, 1), Path(k < 2 ? -0.5 : -0.3 * k, 9, 0.6) })];
        ComplexMatrix[] channels = [.. users.Select(paths => new Rig(Line, paths).Channel)];
        var channel = ComplexMatrix.Create(128, 4, (m, k) => channels[k][m, 0]);
        ChannelEstimate estimate = new GridlessEstimator(Line)
            .Estimate(Simulation.Observe(channel, new SeededRandom(7).ComplexNormal(4, pilotLength), snrDb: 20));

        Assert.Equal([0, 0, 1, 1, 2, 2, 3, 3], estimate.Paths!.Select(path => path.User));
        Assert.InRange((estimate.Channel - channel).SquaredNorm() / channel.SquaredNorm(), 0, 1e-3);
    }

    [Fact]
    public void A_channel_that_is_not_sparse_ends_at_the_limit_with_a_warning_and_an_honest_variance()
    {
        ComplexMatrix channel = new SeededRandom(8).ComplexNormal(128, 1);
        ChannelEstimate estimate =
            new GridlessEstimator(Line, new() { MaxPaths = 10 }).Estimate(new Rig(Line).Observe(0, channel));

        Assert.False(estimate.Converged);
        Assert.InRange(estimate.Paths!.Count, 8, 10);
        Assert.Contains("not a few paths", Assert.Single(estimate.Warnings), StringComparison.Ordinal);
        Assert.InRange(
            estimate.ErrorVariances[0].AsSpan().ToArray().Sum() / SquaredError(estimate, channel), 0.8, 1.25);
    }

    [Fact]
    public void A_limit_of_no_paths_is_refused() =>
        Assert.Equal("max_paths",
            Assert.Throws<InvalidInputException>(() => new GridlessEstimator(Line, new() { MaxPaths = 0 })).Variable);
}
