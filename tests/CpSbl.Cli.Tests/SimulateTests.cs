using CpSbl.Files;

namespace CpSbl.Cli.Tests;

public sealed class SimulateTests : IDisposable
{
    private const string Wideband = "--array 4x2 --outputs 6 --noise-at antennas --subcarriers 3 --bandwidth-hz 1e6";

    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Fact]
    public void Batch_axes_lead_in_NumPy_and_trail_in_MAT_with_the_same_values()
    {
        workspace.Run($"simulate {Wideband} --trials 2 --out ~/a.npz").Succeeds();
        workspace.Run($"simulate {Wideband} --trials 2 --out ~/a.mat").Succeeds();
        DataFile numpy = ArrayFiles.Read(workspace["a.npz"]), mat = ArrayFiles.Read(workspace["a.mat"]);
        Assert.Equal([2, 3, 6, 20], numpy.Require("Y").Array.Shape);
        Assert.Equal(numpy.Require("Y").Array.ToComplex(), mat.Require("Y").Array.Permute(3, 2, 0, 1).ToComplex());
        Assert.Equal(
            ["Y", "P", "H", "W", "noise_cov", "carrier_hz", "positions_m", "min_range_m", "frequencies_hz"],
            numpy.Arrays.Select(variable => variable.Name));
    }

    [Fact]
    public void A_slot_has_pilots_for_each_subcarrier_and_a_channel_for_each_symbol()
    {
        const string Slot = "simulate --model cdl-c --antennas 3 --subcarriers 12 --users 1 --snr-db 200";
        workspace.Run($"{Slot} --out ~/a.npz").Succeeds();
        workspace.Run($"{Slot} --out ~/a.mat").Succeeds();
        DataFile numpy = ArrayFiles.Read(workspace["a.npz"]), mat = ArrayFiles.Read(workspace["a.mat"]);
        NumericArray y = numpy.Require("Y").Array, p = numpy.Require("P").Array, h = numpy.Require("H").Array;
        Assert.Equal(
            ["12 x 3 x 14", "12 x 1 x 14", "12 x 14 x 3 x 1", "14"],
            [y.ShapeText, p.ShapeText, h.ShapeText, numpy.Require("times_s").Array.ShapeText]);
        Complex pilot = p.Slice(0, 4).ToComplex()[11];
        Assert.Equal(
            h.Slice(0, 4).Slice(0, 11).ToComplex().Select(entry => entry * pilot),
            y.Slice(0, 4).Slice(1, 11).ToComplex(), (a, b) => (a - b).Magnitude < 1e-6);
        Assert.Equal(p.ToComplex(), mat.Require("P").Array.Permute(2, 0, 1).ToComplex());
        Assert.Equal(h.ToComplex(), mat.Require("H").Array.Permute(3, 2, 0, 1).ToComplex());
    }

    [Theory]
    [InlineData("--antennas 8 --pilot-type random", "a.npz")]
    [InlineData("--array 4x2 --outputs 8 --combiner phase --subcarriers 3 --bandwidth-hz 1e6", "a.mat")]
    public void Estimate_recovers_every_trial_of_a_noiseless_file(string flags, string name)
    {
        workspace.Run($"simulate {flags} --snr-db 200 --trials 3 --out ~/{name}").Succeeds();
        workspace.Run($"estimate ~/{name} --method ls --out ~/e{name}").Succeeds();
        Complex[] truth = ArrayFiles.Read(workspace[name]).Require("H").Array.ToComplex();
        Complex[] estimate = ArrayFiles.Read(workspace[$"e{name}"]).Require("H_hat").Array.ToComplex();
        Assert.Equal(truth, estimate, (a, b) => (a - b).Magnitude < 1e-6);
    }

    [Fact]
    public void Channels_without_axes_are_refused_with_their_shape()
    {
        workspace.Save("h.mat", ("hest", Sample.Stack(Sample.H, 3)));
        workspace.Run("simulate --channels ~/h.mat --out ~/a.npz").IsRefused("hest (3 x 8 x 2)", "needs axes");
    }

    [Fact]
    public void Channels_are_not_overwritten_however_their_path_is_spelt()
    {
        workspace.Save("h.mat", ("H", Sample.Matrix(Sample.H())));
        workspace.Run(@"simulate --channels ~/.\h.mat --axes antennas,users --out ~/h.mat").IsRefused("overwrite");
    }

    [Theory]
    [InlineData("--antennas 0 --out ~/a.npz", "antennas is 0")]
    [InlineData("--snr-db ten --out ~/a.npz", "snr_db is the text 'ten'")]
    [InlineData("--trials 2000000000 --out ~/a.npz", "ask for fewer")]
    [InlineData("--antennas 65536 --pilots 1000000 --out ~/a.npz", "GB")]
    [InlineData("--clusters 2 --out ~/a.npz", "would be ignored")]
    [InlineData("--channels ~/h.mat --out ~/a.npz", "no such file")]
    [InlineData("--out ~/a.npy", "holds one array")]
    public void Bad_input_writes_nothing(string flags, string phrase)
    {
        workspace.Run($"simulate {flags}").IsRefused(phrase);
        Assert.Empty(workspace.Files);
    }
}
