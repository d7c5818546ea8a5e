using static CpSbl.Cli.Tests.Sample;

namespace CpSbl.Cli.Tests;

public sealed class InspectAndConvertTests : IDisposable
{
    private readonly Workspace w = new();

    public InspectAndConvertTests() =>
        w.Save("in.npz", ("Y", Stack(Y, 3)), ("tx", Matrix(P())), ("carrier_hz", Number(28e9)));

    public void Dispose() => w.Dispose();

    [Fact]
    public void Inspect_shows_each_variable_and_what_is_missing()
    {
        string output = w.Run("inspect ~/in.npz").Succeeds().Output;
        Assert.Matches(@"Y +3 x 8 x 4 +complex128 +Y: received", output);
        Assert.Matches(@"tx +2 x 4 +complex128 +not used", output);
        Assert.Contains("--var P=NAME", output);
        Assert.Contains(
            "8 antennas, 2 users, 4 pilot symbols, a batch of 3", w.Run("inspect ~/in.npz --var P=tx").Output);
    }

    [Fact]
    public void Convert_keeps_shapes_and_says_how_to_read_a_batch()
    {
        Assert.Contains("--batch-axes leading", w.Run("convert ~/in.npz ~/out.mat").Succeeds().Error);
        AssertClose(Stack(Y, 3), w.Load("out.mat", "Y"), tolerance: 0);
        AssertClose(Matrix(P()), w.Load("out.mat", "tx"), tolerance: 0);
    }

    [Fact]
    public void Convert_picks_and_renames()
    {
        w.Run("convert ~/in.npz ~/P.npy").IsRefused("--var");
        w.Run("convert ~/in.npz ~/out.npz --var Y --var Y=tx").IsRefused("same name");
        w.Run("convert ~/in.npz ~/P.npy --var tx").Succeeds();
        w.Run("convert ~/P.npy ~/out.mat --var pilots=P").Succeeds();
        AssertClose(Matrix(P()), w.Load("out.mat", "pilots"), tolerance: 0);
    }
}
