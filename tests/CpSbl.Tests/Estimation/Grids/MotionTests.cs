namespace CpSbl.Tests;

/// <summary>Doppler shifts, and the channel beyond the pilots.</summary>
public sealed class MotionTests
{
    [Theory]
    [InlineData("auto")]
    [InlineData("gridless")]
    public void Paths_have_their_delays_and_shifts_and_add_up_to_the_estimate(string method)
    {
        Ray[] rays = [new(0, 1, 0.3, 1e-7, 400), new(0, new(0, 0.5), -0.5, 6e-7, -900)];
        var scene = new GridScene(rays, (s, _, _) => s % 3 == 0 ? 1 : 0) { Symbols = 8, NoiseVariance = 0.01 };
        ChannelEstimate estimate = scene.Estimate(method, scene.Observe(1));

        Assert.All(rays.Zip(estimate.Paths!), each =>
        {
            Assert.Equal(each.First.DopplerHz, each.Second.DopplerHz, 25.0);
            Assert.Equal(each.First.DelaySeconds, each.Second.DelaySeconds, 1e-9);
        });
        ComplexMatrix sum =
            ComplexMatrix.Create(16, 1, (m, _) => estimate.Paths!.Aggregate(Complex.Zero, (total, path) =>
            total + (path.Gains[50] * Phasor.OfTurns(path.DopplerHz * scene.TimesSeconds![5])
                * scene.Array.Response(path.Source, scene.FrequenciesHz[50])[m])));
        Naive.AssertClose(estimate.ChannelAt(50, 5), sum, 1e-8);
    }

    [Theory]
    [InlineData("auto", 1)]
    [InlineData("auto", 10)]
    [InlineData("cp-sbl", 10)]
    [InlineData("gridless", 1)]
    public void The_variance_is_honest_on_between_and_beyond_the_pilots_and_rises_to_the_power(string method, int rays)
    {
        GridScene[] scenes = [.. Enumerable.Range(0, 4).Select(
            seed => Patterns.Scene("cover", seed, clusters: 4, rays) with { Antennas = 32, Subcarriers = 48 })];
        const double Symbol = GridScene.SymbolSeconds, Edge = GridScene.CarrierHz + (23 * GridScene.SpacingHz);
        double[] seconds = [2 * Symbol, 6.5 * Symbol, 16 * Symbol, 40 * Symbol, 1];
        double[] frequencies = [GridScene.CarrierHz, Edge + 1e6, Edge + 2e9];
        ChannelEstimate[] estimates = [.. scenes.Select((scene, seed) => scene.Estimate(
            method, scene.Observe(seed) with { AtTimesSeconds = seconds, AtFrequenciesHz = frequencies }))];

        foreach ((int s, int n) in new[] { (0, 0), (0, 1), (0, 2), (0, 3), (1, 1), (0, 4), (2, 0) })
        {
            double error = scenes.Zip(estimates, (scene, estimate) =>
                (estimate.ChannelAt(s, n) - scene.Channel(frequencies[s], seconds[n])).MeanPower()).Average();
            double reported =
                estimates.Average(estimate => estimate.ErrorVarianceAt(s, n).AsSpan().ToArray().Average());
            Assert.True(reported / error is > 0.5 and < 2, $"At ({s}, {n}) it is {reported:G3}, and truly {error:G3}.");
            Assert.True((s < 2 && n < 4) || reported is > 0.7 and < 1.5, $"At ({s}, {n}) it is {reported:G3}.");
        }
    }

    [Fact]
    public void Pilots_at_one_time_draw_a_warning_about_the_others()
    {
        var scene = new GridScene(GridScene.Draw(1, 1, dopplerHz: 50), (_, _, n) => n == 2 ? 1 : 0) { Symbols = 4 };
        Assert.Contains(
            "one time", string.Concat(scene.Estimate("auto", scene.Observe(1)).Warnings), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("auto", 1)]
    [InlineData("auto", 10)]
    [InlineData("gridless", 1)]
    public void Beam_squint_is_kept_or_dropped_by_its_evidence(string method, int rays)
    {
        double Error(bool squints)
        {
            var scene = new GridScene(GridScene.Draw(2, 1, rays: rays), (s, _, _) => s % 8 == 0 ? 1 : 0)
            {
                Antennas = 64,
                Subcarriers = 512,
                Squints = squints,
            };
            return scene.Errors(scene.Estimate(method, scene.Observe(2))).True;
        }

        Assert.InRange(Error(true) / Error(false), 0.6, 1.7);
    }
}
