using CpSbl.Files;
using static CpSbl.Cli.Tests.Sample;

namespace CpSbl.Cli.Tests;

/// <summary>Bad input ends with status 2, a message that gives the mend, and no output.</summary>
public sealed class EstimateRefusalTests : IDisposable
{
    private readonly Workspace w = new();

    public void Dispose() => w.Dispose();

    [Fact]
    public void A_missing_variable_lists_what_the_file_holds()
    {
        w.Save("in.npz", ("rx", Matrix(Y())), ("P", Matrix(P())));
        w.Run("estimate ~/in.npz --out ~/out.npz").IsRefused("in.npz holds rx (8 x 4), P (2 x 4)", "--var Y=NAME");
        w.Run("estimate ~/in.npz --out ~/out.npz --var Y=rz").IsRefused("'rz'", "rx (8 x 4)");
        w.Run("estimate ~/in.npz --out ~/out.npz --var noisevar=rx").IsRefused("Did you mean 'noise_var'?");
        w.Run("estimate ~/in.npz --out ~/out.npz --var rx=Y").IsRefused("--var Y=rx");
        w.Run("estimate ~/in.npz --out ~/out.npz --var Y=rx,P=P").IsRefused("repeat --var");
    }

    [Fact]
    public void Shapes_that_disagree_name_the_shape_expected_and_the_transpose()
    {
        Refused([("P", Matrix(P().Transpose()))], "in.npz: P is 4 x 2", "users x 4", "transpose of P");
        Refused([("Y", Matrix(Y().Transpose()))], "Y is 4 x 8", "transpose of Y");
        Refused([("H", Matrix(H().Transpose()))], "H is 2 x 8, but must be 8 x 2", "transpose of H", "--var H=");
        Refused([("F", Matrix(new(20, M)))], "F is 20 x 8, but must be 8 x Q", "transpose of F");
        Refused([("W", Matrix(new SeededRandom(0).ComplexNormal(16, M)))], "W is 16 x 8", "transpose of W");
        Refused([("positions_m", Matrix(new(3, M)))], "must be 8 x 3", "transpose of positions_m");
        Refused([("Y", Matrix(new(M, 1))), ("P", Matrix(Pilots.Dft(1, N)))], "P is 1 x 4");
        Refused(
            [("noise_var", Vector(1, 2))], "noise_var is a vector of 2, but must be one number", "antenna_noise_var");
        Refused([("Y", Stack(Y, 3)), ("P", Stack(P, 2))], "P is 2 x 2 x 4", "3 x 2 x 4 for each item");
        Refused([("Y", Stack(Y, 3)), ("frequencies_hz", Vector(1e9, 2e9))], "2 x antennas x N");
        Refused([("Y", NumericArray.FromReal([], 0, M, N))], "Y is 0 x 8 x 4 and so empty");
    }

    [Fact]
    public void Values_that_cannot_be_are_named()
    {
        Refused([("noise_var", Number(-1))], "in.npz: noise_var is -1");
        Refused([("rho", NumericArray.FromComplex([new(1, 1)]))], "rho is complex");
        Refused([("Y", Stack(Y, 2)), ("frequencies_hz", Vector(-15e3, 15e3))], "frequencies_hz", "offset");
        Refused(
            [("Y", Stack(Y, 2)), ("rho", Vector(1, 2)), ("frequencies_hz", Vector(1e9, 2e9))],
            "differs between subcarriers");
        Refused([("spacing_m", Number(1)), ("positions_m", Matrix(new(M, 3)))], "keep one");
    }

    [Fact]
    public void A_fault_in_the_last_item_is_found_before_any_estimate()
    {
        w.Save("in.npz", ("Y", Stack(Y, 5)), ("tx", Stack(i => (i == 4 ? double.NaN : 1) * P(), 5)));
        var batch = ObservationBatch.Open(VariableSet.Find([ArrayFiles.Read(w["in.npz"])], ["P=tx"], []));
        var fault = Assert.Throws<InvalidInputException>(() => BatchEstimation.Run(
            batch, MethodChoice.Parse("ls", []), new(), (_, _) => Assert.Fail("An item was estimated."), default));
        Assert.Contains("in.npz, variable 'tx', item 5 of 5: P holds NaN", fault.Message);
    }

    [Fact]
    public void Two_files_may_repeat_a_variable_but_not_contradict_each_other()
    {
        w.Save("a.npz", ("Y", Matrix(Y())), ("rho", Number(1)));
        w.Save("b.mat", ("P", Matrix(P())), ("rho", Number(1)));
        w.Save("c.mat", ("P", Matrix(P())), ("rho", Number(2)));
        w.Run("estimate ~/a.npz ~/b.mat --method ls --out ~/out.npz").Succeeds();
        w.Run("estimate ~/a.npz ~/c.mat --out ~/out.npz").IsRefused("a.npz and", "c.mat", "'rho'");
    }

    [Fact]
    public void An_output_that_cannot_be_written_is_refused_and_the_input_kept()
    {
        w.Save("in.npz", ("Y", Stack(Y, 2)), ("P", Matrix(P())));
        byte[] before = File.ReadAllBytes(w["in.npz"]);
        w.Run("estimate ~/in.npz --out ~/in.npz").IsRefused("overwrite");
        w.Run("estimate ~/in.npz --out ~/none/out.npz").IsRefused("does not exist");
        w.Run("estimate ~/in.npz --out ~/out.txt").IsRefused(".npz");
        w.Run("estimate ~/in.npz --out ~/out.csv").IsRefused("out.csv");
        Assert.Equal(before, File.ReadAllBytes(w["in.npz"]));
        Assert.Equal(["in.npz"], w.Files);
    }

    [Theory]
    [InlineData("antennas", 70_000, 4)]
    [InlineData("GB of memory", 60_000, 50_000)]
    public void A_problem_that_cannot_fit_is_refused_from_its_shapes(string phrase, int antennas, int symbols)
    {
        static Planes Load() => throw new InvalidOperationException("It was read.");
        static Variable Unread(Role role, params int[] shape) =>
            new(role, new(Layout.RowMajor(shape), ElementType.Float64, isComplex: true, Load));
        var variables =
            new VariableSet([Unread(Role.Received, antennas, symbols), Unread(Role.Pilots, 2, symbols)], []);
        Assert.Contains(phrase, Assert.Throws<InvalidInputException>(() => ObservationBatch.Open(variables)).Message);
    }

    [Fact]
    public void An_interrupted_run_ends_with_130_and_writes_nothing()
    {
        w.Save("in.npz", ("Y", Stack(Y, 2)), ("P", Matrix(P())));
        Assert.Equal(130, w.Run("estimate ~/in.npz --out ~/out.npz", new CancellationToken(canceled: true)).Status);
        Assert.Equal(["in.npz"], w.Files);
    }

    private void Refused((string Name, NumericArray Array)[] changes, params string[] phrases)
    {
        w.Save(
            "in.npz",
            [.. changes.Append(("Y", Matrix(Y()))).Append(("P", Matrix(P()))).DistinctBy(each => each.Item1)]);
        w.Run("estimate ~/in.npz --out ~/out.npz").IsRefused(phrases);
        Assert.Equal(["in.npz"], w.Files);
    }
}
