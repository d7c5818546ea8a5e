using System.Text.Json;
using System.Xml.Linq;
using CpSbl.Files;
using static CpSbl.Cli.Tests.Sample;

namespace CpSbl.Cli.Tests;

public sealed class EstimateOutputTests : IDisposable
{
    private readonly Workspace w = new();

    public void Dispose() => w.Dispose();

    [Theory]
    [InlineData("auto", "auto.mat")]
    [InlineData("cp-sbl", "cp-sbl.npz")]
    public void Every_array_of_version_1_keeps_its_name_type_axes_and_meaning(string method, string name)
    {
        string folder = Path.Combine(AppContext.BaseDirectory, "Fixtures", "estimate-v1");
        File.Copy(Path.Combine(folder, "scene.npz"), w["scene.npz"]);
        w.Run($"estimate ~/scene.npz --method {method} --out ~/{name}").Succeeds();
        DataFile then = ArrayFiles.Read(Path.Combine(folder, name)), now = ArrayFiles.Read(w[name]);

        // Which candidates auto has is its own affair.
        Assert.All(then.Arrays.Where(old => !old.Name.Contains('.')), old => Assert.Equal(
            (old.Array.TypeName, old.Array.Rank),
            (now.Require(old.Name).Array.TypeName, now.Require(old.Name).Array.Rank)));
        Assert.Equal(then.Texts, now.Texts);
        Assert.All(
            then.Arrays.Where(old => old.Name is "H_hat" or "noise_var" or "format_version"),
            old => AssertClose(old.Array, now.Require(old.Name).Array, tolerance: 0.05));
        Assert.All(
            then.Arrays.Where(old => old.Name is "path_azimuth_rad" or "path_gain"),
            old => AssertClose(old.Array.Slice(0, 0), now.Require(old.Name).Array.Slice(0, 0), tolerance: 0.05));
    }

    [Fact]
    public void An_item_depends_on_the_seed_and_its_number_but_not_on_the_threads_or_the_others()
    {
        foreach (int count in new[] { 2, 3 })
        {
            w.Save($"{count}.npz", ("Y", Stack(_ => Y(), count)), ("P", Matrix(P())), ("noise_var", Number(0.1)));
        }

        Complex[][] Run(int count, string flags)
        {
            w.Run($"estimate ~/{count}.npz --method cp-sbl --option iterations=5 --out ~/h.npy {flags}").Succeeds();
            return [.. w.Load("h.npy", "h").ToComplex().Chunk(M * K)];
        }

        Complex[][] alone = Run(3, "--seed 1 --threads 1");
        Assert.Equal(alone, Run(3, "--seed 1 --threads 2"));
        Assert.Equal(alone[..2], Run(2, "--seed 1 --threads 4"));
        Assert.NotEqual(alone[0], alone[1]);
        Assert.NotEqual(alone[0], Run(2, "--seed 2")[0]);
    }

    [Fact]
    public void Json_gives_the_ratio_of_sums_and_each_warning_once()
    {
        // Twin pilots give each user the mean of both channels, so the errors are 1 + 1 and 0, of powers 4 and 2.
        ComplexMatrix twins = ComplexMatrix.Create(2, 3, (_, _) => 1);
        static ComplexMatrix Truth(int item) => ComplexMatrix.Create(M, 2, (_, k) => item == 0 ? 2 * k : 1);
        w.Save("in.npz", ("Y", Stack(i => Truth(i) * twins, 2)), ("P", Matrix(twins)), ("H", Stack(Truth, 2)));
        Outcome outcome = w.Run("estimate ~/in.npz --method ls --out ~/out.h5 --json").Succeeds();

        JsonElement json = JsonDocument.Parse(outcome.Output).RootElement;
        Assert.Equal(2.0 / 6, json.GetProperty("nmse").GetDouble(), precision: 9);
        string warning = Assert.Single(json.GetProperty("warnings").EnumerateArray()).GetString()!;
        Assert.Equal($"warning: {warning}", outcome.Error.TrimEnd());
    }

    [Theory]
    [InlineData("", 30)]
    [InlineData("--opposite-phase-sign", -30)]
    public void Positions_carrier_and_phase_sign_reach_the_paths_and_the_plot(string flag, double degrees)
    {
        // At 1 GHz these antennas are half a wavelength apart, so a wave from 30 degrees gains a quarter turn at each.
        int[] order = [3, 0, 7, 1, 6, 2, 5, 4];
        w.Save(
            "in.mat",
            ("Y", Matrix(ComplexMatrix.Create(M, 1, (m, _) => Complex.Pow(Complex.ImaginaryOne, order[m])))),
            ("P", Number(1)),
            ("positions_m", NumericArray.FromReal([.. order.SelectMany(m => new[] { 2, 0.15 * m, 5 })], M, 3)));
        w.Run($"estimate ~/in.mat --carrier-hz 1e9 --noise-var 1e-4 --out ~/out.npz --plot ~/map.svg {flag}")
            .Succeeds();
        Assert.Equal(degrees, double.RadiansToDegrees(w.Load("out.npz", "path_azimuth_rad").ToReal()[0]), 0.1);
        Assert.Contains("path found", XDocument.Load(w["map.svg"]).Root!.Value);
    }

    [Fact]
    public void A_given_dictionary_gives_coefficients_that_make_up_the_channel()
    {
        ComplexMatrix f = new SeededRandom(5).ComplexNormal(M, 12);
        w.Save("in.npz", ("Y", Matrix(Y())), ("P", Matrix(P())), ("F", Matrix(f)), ("noise_var", Number(0.01)));
        w.Run("estimate ~/in.npz --out ~/out.npz --plot ~/map.svg").IsRefused("geometry");
        w.Run("estimate ~/in.npz --out ~/out.npz --method e-sbl").Succeeds();
        Complex[] u = w.Load("out.npz", "U_hat").ToComplex();
        AssertClose(
            Matrix(f * ComplexMatrix.Create(12, K, (j, k) => u[(j * K) + k])), w.Load("out.npz", "H_hat"), 1e-5);
    }

    [Theory]
    [InlineData("out.npz", "int64")]
    [InlineData("out.mat", "float64")]
    public void Counts_have_the_type_that_their_language_can_divide(string file, string type)
    {
        w.Save("in.npz", ("Y", Matrix(Y())), ("P", Matrix(P())));
        w.Run($"estimate ~/in.npz --method gridless --out ~/{file}").Succeeds();
        Assert.All(["path_count", "iterations"], name => Assert.Equal(type, w.Load(file, name).TypeName));
    }

    [Fact]
    public void The_demo_lists_the_methods_and_marks_the_true_paths()
    {
        string table = w.Run("demo --trials 1 --out ~/new").Succeeds().Output;
        Assert.All(
            MethodCatalogue.All,
            method => Assert.Equal(method.Name != "cp-sbl-exact", table.Contains($"\n{method.Name} ")));
        Assert.Matches(@"\nls +[45]\.\d\de-03", table);
        Assert.Contains("true path", XDocument.Load(w["new/angle-range.svg"]).Root!.Value);
    }
}
