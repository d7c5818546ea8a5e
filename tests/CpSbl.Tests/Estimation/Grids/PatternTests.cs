namespace CpSbl.Tests;

/// <summary>Every method on every kind of pilot pattern.</summary>
public sealed class PatternTests
{
    public static TheoryData<string> Names => [.. Patterns.Names];

    public static TheoryData<string> Methods => [.. MethodCatalogue.All.Select(method => method.Name)];

    [Theory]
    [MemberData(nameof(Names))]
    public void A_few_paths_are_estimated_near_the_bound_on_every_element(string pattern)
    {
        GridScene[] scenes = [.. Enumerable.Range(0, 3).Select(seed => Patterns.Scene(pattern, seed))];
        GridScene one = scenes[0];

        // Each real parameter takes in half the noise variance, which spreads over all that was measured.
        double pilots = one.Observe(0).PilotsBySubcarrier.Sum(p => p.SquaredNorm()) / one.Users;
        double bound = 3 * (one.TimesSeconds is null ? 4.5 : 5.5) * one.NoiseVariance / 2 / (pilots * one.Antennas);
        foreach (string method in (string[])["auto", "gridless"])
        {
            (double error, double reported) = Mean(scenes, method);
            Assert.InRange(error / bound, 0.5, 1.8);
            Assert.InRange(reported / error, 0.5, 2);
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void On_clusters_the_methods_that_model_delay_beat_least_squares_and_know_their_error(string pattern)
    {
        GridScene[] scenes = [.. Enumerable.Range(0, 2).Select(
            seed => Patterns.Scene(pattern, seed, clusters: 4, rays: 10) with { Antennas = 32, NoiseVariance = 0.3 })];
        (double True, double Reported)[] errors = [Mean(scenes, "ls"), Mean(scenes, "cp-sbl"), Mean(scenes, "auto")];

        Assert.InRange(errors[1].True / errors[0].True, 0, 0.25);
        Assert.InRange(errors[2].True / errors[0].True, 0, 0.15);
        Assert.All(errors, each => Assert.InRange(each.Reported / each.True, 0.5, 2));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Every_method_takes_a_comb_and_takes_any_grid_or_says_why_not(string method)
    {
        var comb =
            new GridScene(GridScene.Draw(1, 1), (s, _, n) => s % 2 == 0 ? 1 : 0) { Subcarriers = 13, Symbols = 4 };
        Assert.InRange(comb.Errors(comb.Estimate(method, comb.Observe(1))).True, 0, 0.04);

        GridScene grid = Patterns.Scene("shifts", 1) with { Subcarriers = 48, Antennas = 8 };
        if (method is "auto" or "cp-sbl" or "cp-sbl-exact" or "gridless" or "ls")
        {
            Assert.InRange(grid.Errors(grid.Estimate(method, grid.Observe(1))).True, 0, 0.15);
        }
        else
        {
            var refusal = Assert.Throws<InvalidInputException>(() => grid.Estimate(method, grid.Observe(1)));
            Assert.Equal("P", refusal.Variable);
            Assert.Contains("Use auto", refusal.Message, StringComparison.Ordinal);
        }
    }

    [Fact]
    public void Least_squares_despreads_each_pair_under_a_cover_and_interpolates_linearly()
    {
        GridScene scene = Patterns.Scene("cover", 1) with { Subcarriers = 12, Antennas = 3 };
        PilotObservation seen = scene.Observe(1);
        ChannelEstimate estimate = scene.Estimate("ls", seen);
        Complex Pair(int first, int n, int m, int k) =>
            ((seen.Received[first][m, n] / seen.PilotsBySubcarrier[first][k, n])
            + (seen.Received[first + 2][m, n] / seen.PilotsBySubcarrier[first + 2][k, n])) / 2;

        // Pairs stand at subcarriers 1, 5 and 9.
        foreach ((int s, int first) in new[] { (0, 0), (3, 0), (6, 4), (11, 4) })
        {
            Complex Along(int n, int m, int k) =>
                Pair(first, n, m, k) + ((s - first - 1) / 4.0 * (Pair(first + 4, n, m, k) - Pair(first, n, m, k)));
            Assert.All([0, 5, 13], n => Naive.AssertClose(
                ComplexMatrix.Create(
                    3, 2, (m, k) => Along(2, m, k) + ((n - 2) / 9.0 * (Along(11, m, k) - Along(2, m, k)))),
                estimate.ChannelAt(s, n),
                1e-9));
        }
    }

    [Theory]
    [InlineData("auto")]
    [InlineData("cp-sbl")]
    [InlineData("gridless")]
    [InlineData("ls")]
    public void Threads_scale_and_the_phase_sign_do_not_change_the_result(string method)
    {
        GridScene scene = Patterns.Scene("comb", 2, clusters: 2, rays: method == "gridless" ? 1 : 5);
        PilotObservation seen = scene.Observe(2);
        ChannelEstimate estimate = scene.Estimate(method, seen);
        var mirrored = new PilotObservation(
            [.. seen.Received.Select(y => Math.Pow(2, -300) * y.Conjugate())],
            [.. seen.PilotsBySubcarrier.Select(p => p.Conjugate())],
            seen.FrequenciesHz!)
        {
            NoiseVariance = Math.Pow(2, -600) * seen.NoiseVariance,
            OppositePhaseSign = true,
        };

        Assert.Equal(
            estimate.Channels[7].AsSpan().ToArray(), scene.Estimate(method, seen, 3).Channels[7].AsSpan().ToArray());
        Naive.AssertClose(
            estimate.Channels[7], Math.Pow(2, 300) * scene.Estimate(method, mirrored).Channels[7].Conjugate(), 1e-6);
    }

    private static (double True, double Reported) Mean(GridScene[] scenes, string method)
    {
        var errors =
            scenes.Select((scene, seed) => scene.Errors(scene.Estimate(method, scene.Observe(seed)))).ToArray();
        return (errors.Average(each => each.True), errors.Average(each => each.Reported));
    }
}
