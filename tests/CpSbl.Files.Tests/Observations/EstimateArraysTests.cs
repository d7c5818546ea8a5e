namespace CpSbl.Files.Tests;

public sealed class EstimateArraysTests
{
    private const double None = double.NaN;

    private static readonly Shapes ThreeItems = new(new(
        [new(Role.Received, NumericArray.Zeros(true, 3, 4, 2)), new(Role.Pilots, NumericArray.Zeros(true, 2, 2))], []));

    [Theory]
    [InlineData(0, 1, 2)]
    [InlineData(2, 0, 1)]
    public void Items_with_fewer_paths_or_atoms_are_padded_in_any_order(params int[] order)
    {
        var arrays = new EstimateArrays(ThreeItems);
        Array.ForEach(order, item => arrays.Add(item, Estimate(item)));
        var leading = arrays.ToArrays(BatchAxes.Leading).ToDictionary(each => each.Name, each => each.Array);

        Assert.Equal([3, 2, 2], leading["path_range_m"].Shape);
        Assert.Equal(
            [None, None, None, None, None, 10, None, None, None, 20, None, 21], leading["path_range_m"].ToReal());
        Assert.Equal([0, 0, 0, 1, 0, 2], leading["path_count"].ToReal());
        Assert.Equal([0, 0, 0, 0, 1, 1, 0, 0, 2, 2, 2, 2], leading["U_hat"].ToReal());
        Assert.Equal([None, None, 1, None, 2, 2], leading["objective"].ToReal());
        Assert.Equal([0, 0, 0.25, 0.5, 0, 0], leading["candidate_weights.cp_sbl"].ToReal());
        Assert.DoesNotContain("path_doppler_hz", leading.Keys);
        Assert.Equal(("int64", "bool"), (leading["iterations"].TypeName, leading["converged"].TypeName));
        Assert.Equal(
            [2, 2, 3], arrays.ToArrays(BatchAxes.Trailing).Single(each => each.Name == "path_gain").Array.Shape);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_moving_channel_has_its_times_after_its_subcarriers_however_many_blocks_it_takes(bool trails)
    {
        const int S = 700, N = 3, M = 32;
        double[] hertz = [.. Enumerable.Range(0, S).Select(s => 1e9 + s)], times = [0, 1, 2];
        var arrays = new EstimateArrays(new(new(
            [
                new(Role.Received, NumericArray.Zeros(true, S, M, N)),
                new(Role.Pilots, NumericArray.Zeros(true, 2, N)),
                new(Role.Frequencies, NumericArray.FromReal(hertz, S)),
                new(Role.Times, NumericArray.FromReal(times, N)),
            ],
            [])));
        ComplexMatrix[] channels =
            [.. Enumerable.Range(0, S * N).Select(i => ComplexMatrix.Create(M, 2, (m, k) => (((i * M) + m) * 2) + k))];
        arrays.Add(0, new(channels, [.. channels.Select(_ => new DenseMatrix<double>(M, 2))])
        {
            FrequenciesHz = hertz,
            TimesSeconds = times,
            LeftOut = new() { JunkSubcarriers = [5] },
            Paths = [new(1, new(0), [.. hertz.Select(f => (Complex)f)]) { DopplerHz = 40 }],
        });
        var named = arrays.ToArrays(trails ? BatchAxes.Trailing : BatchAxes.Leading)
            .ToDictionary(each => each.Name, each => each.Array);

        NumericArray h = trails ? named["H_hat"].Permute(3, 2, 0, 1) : named["H_hat"];
        Assert.Equal([S, N, M, 2], h.Shape);
        Assert.Equal(Enumerable.Range(0, S * N * M * 2).Select(i => (double)i), h.ToReal());
        Assert.Equal(trails ? [1, 2, S] : [S, 1, 2], named["path_gain"].Shape);
        Assert.Equal([None, 40], named["path_doppler_hz"].ToReal());
        Assert.Equal(times, named["times_s"].ToReal());
        Assert.Equal(hertz.Select((_, s) => s == 5 ? 1.0 : 0), named["junk_subcarriers"].ToReal());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Paths_have_a_visible_stretch_and_with_a_terminal_a_departure(bool hasTerminal)
    {
        Variable[] terminal = hasTerminal ? [new(Role.UserPositions, NumericArray.Zeros(false, 2, 3))] : [];
        var arrays = new EstimateArrays(
            new(new([new(Role.NoisyChannel, NumericArray.Zeros(true, 4, 2)), .. terminal], [])));
        arrays.Add(0, new([new(4, 2)], [new(4, 2)])
        {
            Paths = [new(1, new(0), [1]) { Departure = new(0.3, -0.1), Visible = (0.25, double.PositiveInfinity) }],
        });
        var named = arrays.ToArrays(BatchAxes.Leading).ToDictionary(each => each.Name, each => each.Array.ToReal());

        Assert.Equal([None, 0.25], named["path_visible_from_m"]);
        Assert.Equal([None, double.PositiveInfinity], named["path_visible_to_m"]);
        Assert.Equal(hasTerminal ? [None, 0.3] : null, named.GetValueOrDefault("path_departure_azimuth_rad"));
        Assert.Equal(hasTerminal ? [None, -0.1] : null, named.GetValueOrDefault("path_departure_elevation_rad"));
    }

    [Fact]
    public void An_array_too_large_for_the_format_is_refused_before_the_work() =>
        Assert.Contains(
            "H_hat", Assert.Throws<InvalidInputException>(() => new EstimateArrays(ThreeItems, maxBytes: 383)).Message);

    // Item i has i atoms, i iterations and i paths, all of the second user.
    private static ChannelEstimate Estimate(int item) => new([new(4, 2)], [new(4, 2)])
    {
        Coefficients = item == 0 ? null : [ComplexMatrix.Create(item, 2, (_, _) => item)],
        Objective = [.. Enumerable.Repeat<double>(item, item)],
        Paths = [.. Enumerable.Range(0, item).Select(l => new PropagationPath(1, new(0, 0, (10 * item) + l), [1]))],
        CandidateWeights = item == 1
            ? new Dictionary<string, IReadOnlyList<double>> { ["cp-sbl"] = [0.25, 0.5] }
            : null,
    };
}
