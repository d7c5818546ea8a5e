using CpSbl.Files;
using static CpSbl.Cli.Tests.Sample;

namespace CpSbl.Cli.Tests;

/// <summary>Input that is valid but probably not what was meant draws a warning, and sound input draws none.</summary>
public sealed class EstimateWarningTests : IDisposable
{
    private const int Size = 24;

    private static readonly ComplexMatrix Dft = Pilots.Dft(3, Size), Square = Observe(Size, Dft, seed: 1);

    private readonly Workspace w = new();

    public void Dispose() => w.Dispose();

    [Fact]
    public void Guesses_unused_files_and_odd_units_are_named()
    {
        w.Save("extra.npy", ("extra", Number(1)));
        string error = Warnings(Y(), P(), "~/extra.npy --spacing-m 0.005", ("w", Matrix(ComplexMatrix.Identity(M))));
        Assert.All(
            ["'w' is taken for W", "extra.npy is used", "Give carrier_hz"], phrase => Assert.Contains(phrase, error));
    }

    [Theory]
    [InlineData("sigma2", "noise_var")]
    [InlineData("Fc", "carrier_hz")]
    [InlineData("min_range", "min_range_m")]
    public void A_likely_name_is_pointed_out_until_its_role_is_filled(string name, string role)
    {
        Assert.Contains($"--var {role}={name}", Warnings(Y(), P(), "", (name, Number(100))));
        Assert.Empty(Warnings(Y(), P(), $"--var {role}={name}", (name, Number(100))));
        Assert.Empty(Warnings(Y(), P(), "", (name, Number(100)), (role, Number(100))));
    }

    [Fact]
    public void A_conjugate_or_transpose_that_shapes_cannot_show_is_found_from_the_values()
    {
        Assert.Contains("the conjugate of P", Warnings(Square, Dft.Conjugate()));
        Assert.Contains("the transpose of Y", Warnings(Square.Transpose(), Dft));
        Assert.Contains("the conjugate transpose of Y", Warnings(Square.Adjoint(), Dft));
    }

    [Theory]
    [InlineData(0.01, false)]
    [InlineData(0.015, false)]
    [InlineData(0.1, true)]
    [InlineData(0.001, true)]
    public void A_noise_variance_far_from_the_measured_one_is_doubted(double given, bool doubted) => Assert.Equal(
        doubted, Warnings(Square, Dft, "", ("noise_var", Number(given))).Contains("does not span has a power of 0.0"));

    [Theory]
    [InlineData(1, 2, 1)]
    [InlineData(4, 4, 3)]
    [InlineData(8, 8, 2)]
    [InlineData(8, 3, 3)]
    public void Chance_alone_raises_no_doubt_however_small_the_problem(int antennas, int symbols, int users)
    {
        for (int seed = 0; seed < 100; seed++)
        {
            ComplexMatrix pilots = (seed % 2 == 0 ? 1 : 1e-3) * new SeededRandom(seed).ComplexNormal(users, symbols);
            Variable[] variables =
            [
                new(Role.Received, Matrix(Observe(antennas, pilots, seed + 1000))),
                new(Role.Pilots, Matrix(pilots)),
                new(Role.NoiseVariance, Number(0.01)),
            ];
            Assert.Empty(Doubts.About(ObservationBatch.Open(new(variables, []))));
        }
    }

    [Fact]
    public void Using_all_of_a_methods_own_rounds_is_no_cause_for_alarm()
    {
        w.Run("simulate --antennas 32 --out ~/in.npz").Succeeds();
        Assert.Empty(w.Run("estimate ~/in.npz --method p-sigw --option iterations=1 --out ~/o.npz").Succeeds().Error);
    }

    private static ComplexMatrix Observe(int antennas, ComplexMatrix pilots, int seed)
    {
        var random = new SeededRandom(seed);
        return (random.ComplexNormal(antennas, pilots.Rows) * pilots)
            + (0.1 * random.ComplexNormal(antennas, pilots.Columns));
    }

    private string Warnings(ComplexMatrix y, ComplexMatrix p, string flags = "", params (string, NumericArray)[] more)
    {
        w.Save("in.npz", [("Y", Matrix(y)), ("P", Matrix(p)), .. more]);
        return w.Run($"estimate ~/in.npz {flags} --method ls --out ~/out.npz").Succeeds().Error;
    }
}
