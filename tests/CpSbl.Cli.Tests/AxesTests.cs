using System.Text.Json;
using CpSbl.Files;
using static CpSbl.Cli.Tests.Sample;

namespace CpSbl.Cli.Tests;

/// <summary>Named axes hold for Y, P, H and the outputs, in every format.</summary>
public sealed class AxesTests : IDisposable
{
    private const int S = 3, T = 5;

    private static readonly (string, NumericArray) Band = ("frequencies_hz", Vector(1e9, 1.1e9, 1.2e9));

    private readonly Workspace w = new();

    public void Dispose() => w.Dispose();

    // The numbers permute trials x S x M x N for Y, and trials x S x M x K for H.
    [Theory]
    [InlineData("in.mat", "out.mat", "subcarriers,symbols,antennas,trials", "1320", "1230")]
    [InlineData("in.npz", "out.mat", "trials,antennas,symbols,subcarriers", "0231", "0231")]
    [InlineData("in.mat", "out.h5", "trials,subcarriers,antennas,symbols", "0123", "0123")]
    [InlineData("in.h5", "out.npz", "Symbols,trials,subcarriers,antennas", "3012", "0123")]
    public void P_H_and_the_outputs_follow_the_order(string input, string output, string axes, string ofY, string ofH)
    {
        static NumericArray Laid(Func<int, ComplexMatrix> matrix, string order) =>
            Stack(matrix, T, S).Permute([.. order.Select(digit => digit - '0')]);
        w.Save(
            input, ("Y", Laid(i => H(i) * P(i / S), ofY)), ("P", Laid(i => P(i / S), ofY)), ("H", Laid(H, ofH)), Band);
        string json = w.Run($"estimate ~/{input} --axes {axes} --method ls --json --out ~/{output}").Succeeds().Output;

        AssertClose(Laid(H, ofH), w.Load(output, "H_hat"));
        Assert.Equal(Laid(H, ofH).Shape, w.Load(output, "H_var").Shape);
        Assert.InRange(JsonDocument.Parse(json).RootElement.GetProperty("nmse").GetDouble(), 0, 1e-20);
    }

    [Theory]
    [InlineData("in.mat")]
    [InlineData("in.npz")]
    public void P_may_lack_the_axes_that_share_it(string file)
    {
        w.Save(file, ("Y", Stack(Y, T, S).Permute(1, 3, 2, 0)), ("P", Matrix(P()).Transpose()), Band);
        AssertClose(Stack(H, T, S).Permute(1, 2, 3, 0), Estimate(file, "subcarriers,symbols,antennas,trials"));
    }

    [Fact]
    public void Axes_of_length_1_may_be_missing_from_the_names_and_from_the_arrays()
    {
        // One antenna and one user, as MATLAB saves them; and then one symbol too.
        w.Save("in.mat", ("Y", Tensor(i => 2 * (i[0] + 1), S, N)), ("P", Tensor(_ => 2, S, N)), Band);
        AssertClose(Tensor(i => i[0] + 1, S, 1, 1), Estimate("in.mat", "subcarriers,symbols,antennas"));
        w.Save("in.mat", ("Y", Tensor(i => 2 * (i[1] + 1), 1, S)), ("P", Tensor(_ => 2, 1, S)), Band);
        AssertClose(Tensor(i => i[0] + 1, S, 1, 1), Estimate("in.mat", "subcarriers"));
    }

    [Theory]
    [InlineData("in.mat", 1, 0)]
    [InlineData("in.npz", 0, 1)]
    public void Several_axes_of_trials_keep_their_places_beside_the_other_variables(string file, int a, int b)
    {
        NumericArray noise = NumericArray.FromReal([1, 2, 3, 4], 2, 2);
        w.Save(file, ("Y", Stack(Y, 2, 2).Permute(a, 2, b, 3)), ("P", Matrix(P())), ("noise_var", noise));
        AssertClose(Stack(H, 2, 2).Permute(a, 2, 3, b), Estimate(file, "trials,antennas,trials,symbols"));
        AssertClose(noise, w.Load("out.npz", "noise_var"));
    }

    [Theory]
    [InlineData("in.npz", false)]
    [InlineData("in.npz", true)]
    [InlineData("in.mat", true)]
    public void Pairs_of_I_and_Q_are_complex_numbers(string file, bool pilotsToo)
    {
        var y = ComplexMatrix.Create(M, N, (m, n) => new(m - n, (3 * m) + n));
        ComplexMatrix p = Complex.ImaginaryOne * ComplexMatrix.Identity(N);
        w.Save(file, ("Y", Iq(Matrix(y)).As(ElementType.Signed(2))), ("P", pilotsToo ? Iq(Matrix(p)) : Matrix(p)));
        AssertClose(Matrix(-Complex.ImaginaryOne * y), Estimate(file, "antennas,symbols,iq"));
    }

    [Fact]
    public void A_noisy_channel_comes_back_in_its_own_order()
    {
        NumericArray channel = Stack(H, S).Permute(2, 0, 1);
        w.Save("in.npz", ("H_ls", Iq(channel).Permute(3, 0, 1, 2)), Band);
        AssertClose(channel, Estimate("in.npz", "iq,users,subcarriers,antennas"));
    }

    [Fact]
    public void A_real_Y_whose_last_axis_is_2_long_is_pointed_to_iq_and_never_to_the_other_side()
    {
        w.Save("in.npz", ("Y", Iq(Matrix(Y()))), ("P", Matrix(P())));
        Outcome outcome = w.Run("estimate ~/in.npz --out ~/out.npz");
        outcome.IsRefused("in.npz: Y (8 x 4 x 2)", "--axes antennas,symbols,iq");
        Assert.DoesNotContain("--batch-axes", outcome.Error);

        // In a MAT file it fits as two trials, and keeps that meaning.
        w.Save("in.mat", ("Y", Iq(Matrix(Y()))), ("P", Matrix(P())));
        Assert.Contains("--axes ...,iq", w.Run("estimate ~/in.mat --method ls --out ~/out.npz").Succeeds().Error);
        Assert.Equal([2, M, K], w.Load("out.npz", "H_hat").Shape);
    }

    [Fact]
    public void A_toolbox_grid_is_pointed_to_its_axes_and_inspect_takes_them()
    {
        w.Save("in.mat", ("Y", Stack(Y, S).Permute(0, 2, 1)), ("P", Stack(_ => P(), S).Permute(0, 2, 1)), Band);
        w.Run("estimate ~/in.mat --out ~/out.npz").IsRefused("--axes subcarriers,symbols,antennas");
        Assert.Contains(
            "8 antennas, 2 users, 4 pilot symbols, 3 subcarriers",
            w.Run("inspect ~/in.mat --axes subcarriers,symbols,antennas").Succeeds().Output);
        w.Run("inspect ~/in.mat --axes rows").IsRefused("no axis 'rows'");
    }

    [Theory]
    [InlineData("subcarriers,antenna,symbols", "Did you mean 'antennas'?")]
    [InlineData("subcarriers,antennas,antennas", "antennas twice")]
    [InlineData("subcarriers,antennas", "in.npz: Y is 3 x 8 x 4, but --axes subcarriers,antennas names only 2")]
    [InlineData("subcarriers,users,symbols", "no axis of users")]
    [InlineData("subcarriers,antennas,iq", "must be real, and its axis iq 2 long")]
    [InlineData("antennas,subcarriers,symbols", "8 subcarriers with --axes")]
    [InlineData("subcarriers,symbols,antennas", "P is 2 x 4", "must be 3 subcarriers x 8 symbols x users")]
    [InlineData("subcarriers,antennas,symbols --var frequencies_hz=", "frequencies_hz is missing")]
    public void Names_that_do_not_fit_are_refused(string axes, params string[] phrases)
    {
        w.Save("in.npz", ("Y", Stack(Y, S)), ("P", Matrix(P())), Band);
        w.Run($"estimate ~/in.npz --out ~/out.npz --axes {axes}").IsRefused(phrases);
    }

    private NumericArray Estimate(string file, string axes)
    {
        Assert.Empty(w.Run($"estimate ~/{file} --axes {axes} --method ls --out ~/out.npz").Succeeds().Error);
        return w.Load("out.npz", "H_hat");
    }
}
