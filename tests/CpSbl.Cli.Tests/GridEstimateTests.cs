using System.Text.Json;
using CpSbl.Files;
using static CpSbl.Cli.Tests.Sample;

namespace CpSbl.Cli.Tests;

/// <summary>
/// Grids from file to file. The channel is linear in frequency and in time and there is no noise, so least squares with
/// linear interpolation gives it back everywhere.
/// </summary>
public sealed class GridEstimateTests : IDisposable
{
    private const int S = 12;

    private static readonly (string, NumericArray) Band = ("frequencies_hz", Hertz([.. Enumerable.Range(0, S)]));
    private static readonly (string, NumericArray) Times = ("times_s", Vector(0, 1e-4, 2e-4, 3e-4));
    private static readonly NumericArray Moving = Tensor(i => Channel(i[0], i[1], i[2], i[3]), S, N, M, K);
    private static readonly NumericArray Sent = Tensor(i => Pilot(i[0], i[1], i[2]), S, K, N);
    private static readonly NumericArray Seen = Tensor(i => Received(i[0], i[1], i[2]), S, M, N);

    private readonly Workspace w = new();

    public void Dispose() => w.Dispose();

    [Fact]
    public void A_slot_gives_the_channel_on_every_element_with_its_axes_mirrored_in_MAT()
    {
        w.Save("in.npz", ("Y", Seen), ("P", Sent), ("H", Moving), Band, Times);
        JsonElement json = Summary("~/in.npz", "out.mat");
        AssertClose(Moving.Permute(2, 3, 1, 0), w.Load("out.mat", "H_hat"));
        AssertClose(Times.Item2.InsertAxis(1), w.Load("out.mat", "times_s"));
        Assert.Equal([M, K, N, S], w.Load("out.mat", "H_var").Shape);
        Assert.InRange(json.GetProperty("nmse").GetDouble(), 0, 1e-18);
        Assert.Equal((2 * S, N), (Count(json, "pilot_elements"), Count(json, "output_times")));
    }

    [Fact]
    public void A_slot_keeps_the_axes_of_nrChannelEstimate_and_of_Sionna()
    {
        w.Save("in.mat", ("Y", Seen.Permute(0, 2, 1)), ("P", Sent.Permute(0, 2, 1)), ("H", Moving), Band, Times);
        Summary("~/in.mat --axes subcarriers,symbols,antennas", "out.mat");
        AssertClose(Moving, w.Load("out.mat", "H_hat"));

        w.Save("in.npz", ("Y", Seen.Permute(1, 2, 0).InsertAxis(0)), ("P", Sent.Permute(1, 2, 0)), Band, Times);
        Summary("~/in.npz --axes trials,antennas,symbols,subcarriers");
        AssertClose(Moving.Permute(2, 3, 1, 0).InsertAxis(0), w.Load("out.npz", "H_hat"));
    }

    [Fact]
    public void The_estimate_is_given_where_it_is_wanted_and_compared_only_there()
    {
        NumericArray wanted = Tensor(i => Channel(3 + (4 * i[0]), 1.5, i[2], i[3]), 2, 1, M, K);
        (string, NumericArray)[] inputs =
            [("Y", Seen), ("P", Sent), Band, Times, ("at_frequencies_hz", Hertz(3, 7)), ("at_times_s", Number(1.5e-4))];
        w.Save("in.npz", [.. inputs, ("H", wanted)]);
        Assert.InRange(Summary("~/in.npz").GetProperty("nmse").GetDouble(), 0, 1e-18);
        AssertClose(wanted, w.Load("out.npz", "H_hat"));
        AssertClose(Hertz(3, 7), w.Load("out.npz", "frequencies_hz"));

        w.Save("in.npz", [.. inputs, ("H", Moving)]);
        Outcome outcome = w.Run("estimate ~/in.npz --method ls --out ~/out.npz").Succeeds();
        Assert.Contains("H is 12 x 4 x 8 x 2, but must be 2 x 1 x 8 x 2", outcome.Error);
        Assert.DoesNotContain("NMSE", outcome.Output);
    }

    [Fact]
    public void Times_serve_a_narrow_band_and_a_still_H_holds_at_all_of_them()
    {
        ComplexMatrix h = new SeededRandom(1).ComplexNormal(M, 1), p = Pilots.Dft(1, N);
        w.Save("in.npz", ("Y", Matrix(h * p)), ("P", Matrix(p)), ("H", Matrix(2 * h)), Times);
        Assert.Equal(0.25, Summary("~/in.npz").GetProperty("nmse").GetDouble(), precision: 9);
        AssertClose(Stack(_ => h, N), w.Load("out.npz", "H_hat"));
    }

    [Fact]
    public void A_noisy_channel_may_move()
    {
        w.Save("in.npz", ("H_ls", Moving), Band, Times);
        Summary("~/in.npz");
        AssertClose(Moving, w.Load("out.npz", "H_hat"));
    }

    [Fact]
    public void The_summary_counts_what_was_not_measured()
    {
        Complex Damaged(int[] i) => i[0] == 5 || i[1] is 2 or 3 ? 0
            : i is [7 or 8 or 9, 0, 0] or [7, 0, 1] ? double.NaN
            : Received(i[0], i[1], i[2]);
        w.Save("in.npz", ("Y", Tensor(Damaged, S, M, N)), ("P", Sent), Band, Times);
        string text = w.Run("estimate ~/in.npz --method ls --out ~/out.npz").Succeeds().Output;
        Assert.Contains("3 NaN entries, 2 antennas of zeros, 1 subcarrier of zeros", text);
        Assert.Contains("on 24 of 48 elements", text);
        Assert.Contains("0 to 0.3 ms", text);

        JsonElement json = JsonDocument.Parse(w.Run("estimate ~/in.npz --method ls --json --out ~/o.npz").Output)
            .RootElement;
        Assert.Equal(
            (3, 2, 1), (Count(json, "nan_entries"), Count(json, "zero_antennas"), Count(json, "zero_subcarriers")));
    }

    [Fact]
    public void Junk_subcarriers_of_all_items_are_named_counting_from_1()
    {
        w.Save("in.npz", ("Y", Stack(Y, 2, S)), ("P", Matrix(P())), Band);
        var summary = new BatchSummary(ObservationBatch.Open(VariableSet.Find([ArrayFiles.Read(w["in.npz"])], [], [])));
        summary.Add(1, new([], []) { LeftOut = new() { JunkSubcarriers = [0, 6] } });
        summary.Add(0, new([], []) { LeftOut = new() { JunkSubcarriers = [6] } });
        Assert.Equal("junk on subcarriers 1, 7 (counting from 1)", Wording.LeftOut(summary));
    }

    [Fact]
    public void A_Y_that_is_all_NaN_is_refused()
    {
        w.Save("in.npz", ("Y", Tensor(_ => double.NaN, S, M, N)), ("P", Sent), Band);
        w.Run("estimate ~/in.npz --out ~/out.npz").IsRefused("in.npz: Y", "NaN");
    }

    private static NumericArray Hertz(params int[] subcarriers) =>
        Vector([.. subcarriers.Select(s => 1e9 + (3e4 * s))]);

    private static int Count(JsonElement json, string key) => json.GetProperty(key).GetInt32();

    private static Complex Channel(double s, double n, int m, int k) =>
        H(0)[m, k] + (0.02 * s * H(1)[m, k]) + (0.05 * n * H(2)[m, k]);

    // Each user has a comb in the first and the last symbol.
    private static Complex Pilot(int s, int k, int n) =>
        s % K == k && n is 0 or N - 1 ? Complex.FromPolarCoordinates(1, s + n) : 0;

    // The symbols between them carry data.
    private static Complex Received(int s, int m, int n) =>
        n is 0 or N - 1 ? Channel(s, n, m, s % K) * Pilot(s, s % K, n) : 9 * H(s)[m, n - 1];

    private JsonElement Summary(string arguments, string output = "out.npz")
    {
        Outcome outcome = w.Run($"estimate {arguments} --method ls --json --out ~/{output}").Succeeds();
        Assert.Empty(outcome.Error);
        return JsonDocument.Parse(outcome.Output).RootElement;
    }
}
