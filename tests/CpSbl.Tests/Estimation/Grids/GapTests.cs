namespace CpSbl.Tests;

/// <summary>Grids with gaps, junk, uneven receivers and unknown noise.</summary>
public sealed class GapTests
{
    public static TheoryData<string> Methods => ["auto", "cp-sbl", "gridless", "ls"];

    [Theory]
    [MemberData(nameof(Methods))]
    public void Entries_that_are_missing_cost_little_more_than_their_share(string method)
    {
        GridScene scene = Full(1);
        var random = new SeededRandom(3);
        PilotObservation holed = scene.Observe(1, (_, y) =>
            ComplexMatrix.Create(16, 1, (m, n) => random.Uniform() < 0.1 ? double.NaN : y[m, n]));
        ChannelEstimate estimate = scene.Estimate(method, holed);

        Assert.InRange(
            scene.Errors(estimate).True / scene.Errors(scene.Estimate(method, scene.Observe(1))).True, 0, 1.7);
        Assert.Equal(
            holed.Received.Sum(y => y.AsSpan().ToArray().Count(Complex.IsNaN)), estimate.LeftOut.MissingEntries);
    }

    [Fact]
    public void Antennas_and_subcarriers_of_zeros_are_not_measurements()
    {
        GridScene scene = Full(2);
        ChannelEstimate estimate =
            scene.Estimate("auto", scene.Observe(2, (s, y) => y.ScaleRows(m => m == 5 || s < 3 ? 0 : 1)));

        Assert.Equal([5], estimate.LeftOut.ZeroAntennas);
        Assert.Equal([0, 1, 2], estimate.LeftOut.ZeroSubcarriers);
        Assert.InRange(scene.Errors(estimate).True, 0, 1.5e-3);
    }

    [Theory]
    [InlineData("auto", 1, 3000)]
    [InlineData("auto", 10, 2)]
    [InlineData("cp-sbl", 10, 30)]
    [InlineData("gridless", 1, 30)]
    [InlineData("p-somp", 1, 30)]
    [InlineData("ls", 10, 30)]
    public void A_jammer_from_one_direction_is_found_left_out_and_named(string method, int rays, double power)
    {
        GridScene scene = Full(3, rays) with { NoiseVariance = 0.03 };
        ComplexMatrix jammer = ComplexMatrix.Create(16, 1, (m, _) => Math.Sqrt(power) * Phasor.OfTurns(0.2 * m));
        ChannelEstimate estimate =
            scene.Estimate(method, scene.Observe(3, (s, y) => s is 40 or 41 or 70 ? y + jammer : y));
        ChannelEstimate clean = scene.Estimate(method, scene.Observe(3));

        Assert.Equal([40, 41, 70], estimate.LeftOut.JunkSubcarriers);
        Assert.Contains("subcarriers 41, 42, 71", string.Concat(estimate.Warnings), StringComparison.Ordinal);
        Assert.Empty(clean.Warnings);
        if (method != "cp-sbl")
        {
            Assert.InRange(scene.Errors(estimate).True / scene.Errors(clean).True, 0, 1.5);
        }
    }

    [Fact]
    public void Boosted_pilots_are_not_junk()
    {
        GridScene scene = Full(4) with { Pilot = (s, _, _) => s % 24 == 0 ? 5 : 1 };
        Assert.Empty(scene.Estimate("auto", scene.Observe(4)).LeftOut.JunkSubcarriers);
    }

    [Theory]
    [InlineData(1, 96, 1)]
    [InlineData(16, 96, 10)]
    [InlineData(256, 1, 1)]
    public void The_noise_is_measured_without_a_spare_pilot(int antennas, int subcarriers, int rays)
    {
        double[] found = [.. Enumerable.Range(0, 6).Select(seed =>
        {
            GridScene scene = Full(seed, rays) with { Antennas = antennas, Subcarriers = subcarriers };
            return scene.Estimate("auto", scene.Observe(seed) with { NoiseVariance = null }).NoiseVariance;
        })];

        Assert.InRange(found.Average(), 0.09, 0.115);
    }

    [Fact]
    public void The_noise_is_measured_from_what_a_given_dictionary_leaves()
    {
        var random = new SeededRandom(4);
        ComplexMatrix a = random.ComplexNormal(200, 300), u = ComplexMatrix.Create(300, 1, (j, _) => j < 8 ? 1 : 0);
        ChannelEstimate estimate = new ClassicalSbl(ChannelDictionary.FromMatrix(a), new() { Iterations = 2 })
            .Estimate(new((a * u) + (0.1 * random.ComplexNormal(200, 1)), Pilots.Dft(1, 1)));

        Assert.InRange(estimate.NoiseVariance, 0.008, 0.012);
    }

    [Fact]
    public void Noise_that_cannot_be_told_from_the_channel_draws_a_warning() => Assert.Contains(
        "Give noise_var",
        string.Concat(new AutoEstimator(PolarDictionary.For(AntennaArray.UniformLinear(32)))
            .Estimate(new(new SeededRandom(1).ComplexNormal(32, 2), Pilots.Dft(2, 2))).Warnings),
        StringComparison.Ordinal);

    [Theory]
    [InlineData("auto", 1, 0.01)]
    [InlineData("auto", 10, 0.03)]
    [InlineData("gridless", 1, 0.01)]
    [InlineData("cp-sbl", 10, 0.06)]
    public void Combiners_that_differ_between_subcarriers_see_the_whole_array_together(
        string method, int rays, double most)
    {
        var errors = Enumerable.Range(0, 4).Select(seed =>
        {
            GridScene scene = Full(seed, rays) with { Combiner = s => 0.25 * new SeededRandom(s).ComplexNormal(4, 16) };
            return scene.Errors(scene.Estimate(method, scene.Observe(seed)));
        }).ToArray();
        (double error, double reported) = (errors.Average(each => each.True), errors.Average(each => each.Reported));

        Assert.InRange(error, 0, most);
        Assert.InRange(reported / error, 0.4, 2.5);
    }

    [Fact]
    public void Each_subcarrier_counts_by_its_own_noise()
    {
        GridScene scene = Full(6) with { NoiseVariance = 0 };
        var random = new SeededRandom(6);
        double[] variances = [.. Enumerable.Range(0, 96).Select(s => s % 2 == 0 ? 0.01 : 10)];
        PilotObservation seen = scene.Observe(6, (s, y) => y + (Math.Sqrt(variances[s]) * random.ComplexNormal(16, 1)));
        ChannelEstimate byVariance =
            scene.Estimate("auto", seen with { NoiseVariance = null, NoiseVarianceBySubcarrier = variances });
        ChannelEstimate byCovariance = scene.Estimate("auto", seen with
        {
            NoiseVariance = null,
            NoiseCovarianceBySubcarrier = [.. variances.Select(variance => variance * ComplexMatrix.Identity(16))],
        });

        // Seven complex unknowns on the 48 quiet subcarriers.
        Assert.InRange(scene.Errors(byVariance).True, 0, 2.5 * 7 * 0.01 / (48 * 16));
        Naive.AssertClose(byVariance.Channels[1], byCovariance.Channels[1], 1e-6);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_user_without_a_pilot_gets_zero_and_a_warning(string method)
    {
        var scene = new GridScene(GridScene.Draw(7, 3), (s, k, _) => k != 1 && s % 2 == k / 2 ? 1 : 0);
        ChannelEstimate estimate = scene.Estimate(method, scene.Observe(7));

        Assert.All(estimate.Channels, h => Assert.Equal(0, h.ColumnsAt([1]).SquaredNorm()));
        Assert.Contains("no pilot of user 2", string.Concat(estimate.Warnings), StringComparison.Ordinal);
        Assert.InRange(scene.Errors(estimate).Reported / scene.Errors(estimate).True, 0.5, 2);
        Assert.InRange(
            (estimate.Channels[9] - scene.Channel(scene.FrequenciesHz[9], 0)).ColumnsAt([0, 2]).MeanPower(), 0, 0.15);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void One_antenna_is_served(string method)
    {
        GridScene scene = Patterns.Scene("cover", 8) with { Antennas = 1, NoiseVariance = 0.03 };
        Assert.InRange(scene.Errors(scene.Estimate(method, scene.Observe(8))).True, 0, method == "ls" ? 0.1 : 0.01);
    }

    [Fact]
    public void A_channel_without_any_structure_is_never_behind_least_squares()
    {
        var random = new SeededRandom(9);
        ComplexMatrix[] h = [.. Enumerable.Range(0, 200).Select(_ => random.ComplexNormal(16, 1))];
        GridScene scene = Full(9) with { Subcarriers = 200 };
        PilotObservation seen = scene.Observe(9, (s, _) => h[s] + (0.1 * random.ComplexNormal(16, 1)));
        ChannelEstimate estimate = scene.Estimate("auto", seen with { NoiseVariance = 0.01 });
        double error = h.Zip(estimate.Channels, (truth, found) => (truth - found).MeanPower()).Average();

        Assert.InRange(error, 0.008, 0.011);
        Assert.InRange(scene.Errors(estimate).Reported / error, 0.5, 2);
    }

    private static GridScene Full(int seed, int rays = 1) => new(GridScene.Draw(seed, 1, rays: rays), (_, _, _) => 1);
}
