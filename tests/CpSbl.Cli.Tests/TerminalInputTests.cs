using CpSbl.Files;
using static CpSbl.Cli.Tests.Sample;

namespace CpSbl.Cli.Tests;

public sealed class TerminalInputTests : IDisposable
{
    private const string Name = "user_positions_m";

    private readonly Workspace w = new();

    public void Dispose() => w.Dispose();

    [Theory]
    [InlineData("in.npz")]
    [InlineData("in.mat")]
    public void Each_item_has_its_own_positions_one_for_each_user(string file)
    {
        BatchAxes side = file == "in.mat" ? BatchAxes.Trailing : BatchAxes.Leading;
        var positions = NumericArray.FromReal([.. Enumerable.Range(0, 4 * K * 3).Select(i => (double)i)], 4, K, 3);
        w.Save(
            file, ("Y", Stack(Y, 4).FromLeading(side, 2)), ("P", Matrix(P())), (Name, positions.FromLeading(side, 2)));
        var batch = ObservationBatch.Open(VariableSet.Find([ArrayFiles.Read(w[file])], [], []));

        Assert.Equal([new(6, 7, 8), new(9, 10, 11)], batch.Observation(1).UserPositionsMeters!);
        Assert.Empty(batch.Shapes.Warnings);
    }

    [Theory]
    [InlineData(false, "of each user's antenna.", 5, 3)]
    [InlineData(false, "transpose would fit", 3, K)]
    [InlineData(false, "of each user's antenna.", 7, K, 3)]
    [InlineData(true, "must be real", K, 3)]
    public void What_does_not_fit_is_left_out_unless_it_was_named(bool isComplex, string phrase, params int[] shape)
    {
        w.Save("in.npz", ("Y", Matrix(Y())), ("P", Matrix(P())), (Name, NumericArray.Zeros(isComplex, shape)));
        const string Command = "estimate ~/in.npz --method ls --out ~/out.npz";

        Assert.Matches($"^warning: {Name} is .*{phrase}.* left out", w.Run(Command).Succeeds().Error);
        AssertClose(Matrix(H()), w.Load("out.npz", "H_hat"));
        w.Run($"{Command} --var {Name}={Name}").IsRefused(Name, $"{K} x 3", phrase);
    }
}
