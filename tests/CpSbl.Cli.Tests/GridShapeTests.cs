using CpSbl.Files;
using static CpSbl.Cli.Tests.Sample;

namespace CpSbl.Cli.Tests;

/// <summary>How the variables of a resource grid are understood, before any estimate.</summary>
public sealed class GridShapeTests : IDisposable
{
    private const int S = 6;

    private static readonly (string, NumericArray) Band =
        ("frequencies_hz", Vector([.. Enumerable.Range(0, S).Select(s => 1e9 + (1e5 * s))]));

    private static readonly (string, NumericArray)[] Narrow = [("Y", Matrix(Y())), ("P", Matrix(P()))];
    private static readonly (string, NumericArray)[] Wide = [("Y", Stack(Y, S)), ("P", Matrix(P())), Band];

    private readonly Workspace w = new();

    public void Dispose() => w.Dispose();

    [Fact]
    public void Subcarriers_that_share_a_value_share_its_instance()
    {
        static ComplexMatrix W(int s) => new SeededRandom(s / 3).ComplexNormal(M, M);
        PilotObservation grid = Open(
            ("Y", Stack(Y, S)), ("P", Stack(s => P(s % 2), S)), ("W", Stack(W, S)), Band,
            ("noise_var", Vector(1, 2, 3, 4, 5, 6))).Observation(0);

        Assert.Equal(2, grid.PilotsBySubcarrier.Distinct().Count());
        Assert.Equal(2, grid.CombinerBySubcarrier!.Distinct().Count());
        AssertClose(Stack(s => P(s % 2), S), Stack(s => grid.PilotsBySubcarrier[s], S));
        AssertClose(Stack(W, S), Stack(s => grid.CombinerBySubcarrier![s], S));
        Assert.Equal([1, 2, 3, 4, 5, 6], grid.NoiseVarianceBySubcarrier!);
    }

    [Fact]
    public void A_value_on_which_all_subcarriers_agree_is_the_plain_one()
    {
        ComplexMatrix identity = ComplexMatrix.Identity(M);
        PilotObservation plain = Open(
            [.. Wide, ("W", Stack(_ => identity, S)), ("noise_cov", Stack(_ => identity, S))]).Observation(0);
        Assert.True(plain is { Combiner: not null, CombinerBySubcarrier: null });
        Assert.True(plain is { NoiseCovariance: not null, NoiseCovarianceBySubcarrier: null });
    }

    [Fact]
    public void An_axis_as_long_as_both_the_batch_and_the_band_stays_the_batchs()
    {
        ObservationBatch batch = Open(("Y", Stack(i => H(i) * P(i / S), S, S)), ("P", Stack(P, S)), Band);
        AssertClose(Stack(_ => P(4), S), Stack(s => batch.Observation(4).PilotsBySubcarrier[s], S));
        Assert.Contains("6 x 6 x 2 x 4", Assert.Single(Doubts.About(batch)));

        batch = Open(("Y", Stack(i => H(i) * P(i % S), 2, S)), ("P", Stack(P, S)), Band);
        AssertClose(Stack(P, S), Stack(s => batch.Observation(1).PilotsBySubcarrier[s], S));
        Assert.Empty(Doubts.About(batch));
    }

    [Fact]
    public void A_still_H_as_long_as_the_times_stays_the_batchs()
    {
        ObservationBatch batch =
            Open(("Y", Stack(Y, N)), ("P", Matrix(P())), ("H", Stack(H, N)), ("times_s", Vector(0, 1, 2, 3)));
        ComplexMatrix[] truth = [.. batch.Truth(2)];
        AssertClose(Stack(_ => H(2), N), Stack(n => truth[n], truth.Length));
    }

    [Fact]
    public void A_P_whose_subcarriers_are_not_those_of_Y_is_refused()
    {
        w.Save("in.npz", ("Y", Stack(Y, S)), ("P", Stack(P, S - 1)), Band);
        w.Run("estimate ~/in.npz --out ~/out.npz")
            .IsRefused("in.npz: P is 5 x 2 x 4", "6 x 2 x 4 for each of the 6 subcarriers");
    }

    [Fact]
    public void Times_that_are_plainly_those_of_symbols_must_match_them()
    {
        void Refused(string flags, params (string, NumericArray)[] arrays)
        {
            w.Save("in.npz", arrays);
            w.Run($"estimate ~/in.npz --out ~/out.npz {flags}").IsRefused("in.npz", "times_s is", "vector of 4");
        }

        Refused("", [.. Wide, ("times_s", Vector(0, 36e-6, 72e-6))]);
        Refused("", ("Y", Stack(Y, S)), ("P", Stack(P, S)), Band, ("times_s", Vector(3, 1, 2)));
        Refused("", [.. Narrow, ("times_s", Vector(0, 1)), ("at_times_s", Number(2))]);
        Refused("--var times_s=t", [.. Narrow, ("t", Vector(0, 1))]);
        Refused("--axes antennas,symbols", [.. Narrow, ("times_s", Number(36e-6))]);
    }

    [Theory]
    [InlineData(false, "times_s", 3)]
    [InlineData(true, "times_s", 3)]
    [InlineData(true, "times_s", 4, 4)]
    [InlineData(false, "at_frequencies_hz", 3)]
    [InlineData(true, "at_frequencies_hz", 2, 2)]
    [InlineData(true, "at_times_s", 3)]
    public void An_unrelated_variable_of_a_workspace_is_left_out_with_a_warning(
        bool isWide, string name, params int[] shape)
    {
        double[] values = [.. Enumerable.Range(1, (int)Layout.CountOf(shape)).Select(i => 0.5 * i)];
        w.Save("in.npz", [.. isWide ? Wide : Narrow, (name, NumericArray.FromReal(values, shape))]);
        string error = w.Run("estimate ~/in.npz --method ls --out ~/out.npz").Succeeds().Error;
        Assert.Matches($"^warning: {name} is .* left out", error);
        AssertClose(isWide ? Stack(H, S) : Matrix(H()), w.Load("out.npz", "H_hat"));
        Assert.Matches($@"\n{name} .* not used", w.Run("inspect ~/in.npz").Output);
    }

    [Fact]
    public void Text_under_a_name_of_the_grid_is_left_out_too()
    {
        ArrayFiles.Write(
            w["in.mat"], [new("Y", Matrix(Y())), new("P", Matrix(P()))], [new("times_s", "noon"), new("H_ls", "no")]);
        Assert.Contains("times_s is text", w.Run("estimate ~/in.mat --method ls --out ~/o.npz").Succeeds().Error);
    }

    [Fact]
    public void A_noisy_channel_stands_for_Y_only_when_there_is_none()
    {
        NumericArray none = NumericArray.FromReal([], 0, 0);
        NumericArray Estimate(string flags, params (string, NumericArray)[] arrays)
        {
            w.Save("in.mat", [.. arrays, ("H_ls", Matrix(H(7)))]);
            w.Run($"estimate ~/in.mat --method ls --out ~/out.npz {flags}").Succeeds();
            return w.Load("out.npz", "H_hat");
        }

        AssertClose(Matrix(H(7)), Estimate(""));
        AssertClose(Matrix(H(7)), Estimate("", ("Y", none), ("P", none)));
        AssertClose(Matrix(H()), Estimate("", Narrow));
        AssertClose(Matrix(H(7)), Estimate("--var Y=", Narrow));
        AssertClose(Matrix(H(7)), Estimate("--var H_ls=H_ls", Narrow));
    }

    [Fact]
    public void A_vector_of_pilots_as_long_as_the_band_is_doubted() => Assert.Contains(
        "6 x 1 x 1",
        Assert.Single(Doubts.About(Open(("Y", Tensor(_ => 1, S, M, 1)), ("P", Vector(1, 1, 1, 1, 1, 1)), Band))));

    private ObservationBatch Open(params (string, NumericArray)[] arrays)
    {
        w.Save("in.npz", arrays);
        return ObservationBatch.Open(VariableSet.Find([ArrayFiles.Read(w["in.npz"])], [], []));
    }
}
