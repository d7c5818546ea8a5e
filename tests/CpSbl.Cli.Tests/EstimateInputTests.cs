using CpSbl.Files;
using static CpSbl.Cli.Tests.Sample;

namespace CpSbl.Cli.Tests;

/// <summary>Each way of saving a problem must give its channel back.</summary>
public sealed class EstimateInputTests : IDisposable
{
    private readonly Workspace w = new();

    public void Dispose() => w.Dispose();

    [Fact]
    public void Variables_come_from_several_files_in_any_letter_case()
    {
        w.Save("y.npy", ("y", Matrix(Y())));
        w.Save("rest.mat", ("p", Matrix(P())), ("Noise_Var", Number(0.25)), ("f", Number(28e9)));
        AssertClose(Matrix(H()), Estimate("~/y.npy ~/rest.mat"));
        AssertClose(Number(0.25), w.Load("out.npz", "noise_var"));
    }

    [Theory]
    [InlineData("rx.data", "tx", "--var Y=rx.data --var p=tx")]
    [InlineData("rx.Y", "rx.P", "")]
    public void Struct_fields_are_found_with_their_siblings(string y, string p, string flags)
    {
        w.Save("in.mat", (y, Matrix(2 * Y())), (p, Matrix(P())), ("rx.rho", Number(4)));
        AssertClose(Matrix(H()), Estimate($"~/in.mat {flags}"));
    }

    [Fact]
    public void An_array_that_plays_one_role_is_not_taken_for_another()
    {
        w.Save("in.npz", ("Y", Matrix(Y())), ("W", Matrix(P())), ("H", Vector(1, 2, 3)));
        AssertClose(Matrix(H()), Estimate("~/in.npz --var P=W --var H="));
    }

    [Fact]
    public void A_flag_outranks_the_file_and_its_other_way_of_saying_the_same()
    {
        w.Save(
            "in.npz",
            ("Y", Matrix(3 * Y())),
            ("P", Matrix(P())),
            ("rho", Number(4)),
            ("noise_cov", Matrix(ComplexMatrix.Identity(M))));
        AssertClose(Matrix(H()), Estimate("~/in.npz --rho 9 --noise-var 0.5"));
        AssertClose(Number(0.5), w.Load("out.npz", "noise_var"));
    }

    [Fact]
    public void Batch_axes_lead_in_NumPy_and_trail_mirrored_in_MAT()
    {
        NumericArray frequencies = Vector(1e9, 1.1e9, 1.2e9);
        w.Save("in.npz", ("Y", Stack(Y, 2, 3)), ("P", Matrix(P())), ("frequencies_hz", frequencies));
        w.Save(
            "in.mat", ("Y", Stack(Y, 2, 3).Permute(2, 3, 1, 0)), ("P", Matrix(P())), ("frequencies_hz", frequencies));
        AssertClose(Stack(H, 2, 3), Estimate("~/in.mat"));
        Assert.Contains("at 1.1 GHz", w.Run("estimate ~/in.npz --method ls --out ~/out.mat").Succeeds().Output);
        AssertClose(Stack(H, 2, 3).Permute(2, 3, 1, 0), w.Load("out.mat", "H_hat"));
        Assert.Equal([1, 2], w.Load("out.mat", "noise_var").Shape);
    }

    [Theory]
    [InlineData("in.npz", 3)]
    [InlineData("in.npz", 3, 1, 1)]
    [InlineData("in.mat", 1, 3)]
    [InlineData("in.mat", 3, 1)]
    [InlineData("in.mat", 1, 1, 3)]
    public void Pilots_combiners_and_numbers_may_differ_between_items(string file, params int[] noiseShape)
    {
        static ComplexMatrix W(int item) => new SeededRandom(200 + item).ComplexNormal(M + 1, M);
        NumericArray Laid(Func<int, ComplexMatrix> matrix) =>
            file == "in.mat" ? Stack(matrix, 3).Permute(1, 2, 0) : Stack(matrix, 3);
        w.Save(
            file, ("Y", Laid(i => W(i) * H(i) * P(i))), ("P", Laid(P)), ("W", Laid(W)), ("H", Laid(H)),
            ("noise_var", NumericArray.FromReal([1, 2, 3], noiseShape)));
        AssertClose(Stack(H, 3), Estimate($"~/{file}"));
        AssertClose(Vector(1, 2, 3), w.Load("out.npz", "noise_var"));
    }

    [Fact]
    public void A_number_may_follow_one_of_several_batch_axes()
    {
        w.Save("in.npz", ("Y", Stack(Y, 2, 3)), ("P", Matrix(P())), ("noise_var", Vector(1, 2)));
        Estimate("~/in.npz");
        AssertClose(NumericArray.FromReal([1, 1, 1, 2, 2, 2], 2, 3), w.Load("out.npz", "noise_var"));
    }

    [Theory]
    [InlineData("in.npz")]
    [InlineData("in.mat")]
    public void Vectors_serve_for_one_user_or_one_symbol(string file)
    {
        ComplexMatrix h = new SeededRandom(1).ComplexNormal(M, 1), p = new SeededRandom(2).ComplexNormal(1, N);
        w.Save(file, ("Y", Matrix(h * p)), ("P", Matrix(p).Squeeze()), ("H", Matrix(h).Squeeze()));
        AssertClose(Matrix(h), Estimate($"~/{file}"));
        w.Save(file, ("Y", Matrix(2 * h).Squeeze()), ("P", Number(2)));
        AssertClose(Matrix(h), Estimate($"~/{file}"));
    }

    [Fact]
    public void MATLAB_may_drop_the_axis_of_a_single_subcarrier_and_write_empty_for_none()
    {
        w.Save(
            "in.mat",
            ("Y", Matrix(Y())),
            ("P", Matrix(P())),
            ("frequencies_hz", Number(3e9)),
            ("W", NumericArray.FromReal([], 0, 0)));
        AssertClose(Matrix(H()), Estimate("~/in.mat"));
    }

    [Fact]
    public void The_other_batch_layout_is_suggested_and_then_kept_in_the_output()
    {
        w.Save("in.mat", ("Y", Stack(Y, 3)), ("P", Matrix(P())));
        w.Run("estimate ~/in.mat --out ~/out.mat").IsRefused("in.mat: Y (3 x 8 x 4)", "--batch-axes leading");
        w.Run("estimate ~/in.mat --out ~/out.mat --method ls --batch-axes leading").Succeeds();
        AssertClose(Stack(H, 3), w.Load("out.mat", "H_hat"));
    }

    [Fact]
    public void Pilots_repeated_for_each_subcarrier_are_shared()
    {
        w.Save("in.npz", ("Y", Stack(Y, 3)), ("P", Stack(_ => P(), 3)), ("frequencies_hz", Vector(1e9, 1.1e9, 1.2e9)));
        AssertClose(Stack(H, 3), Estimate("~/in.npz"));
    }

    private NumericArray Estimate(string arguments)
    {
        w.Run($"estimate {arguments} --method ls --out ~/out.npz").Succeeds();
        return w.Load("out.npz", "H_hat");
    }
}
