using CpSbl.Files;
using static CpSbl.Cli.Tests.Sample;

namespace CpSbl.Cli.Tests;

/// <summary>What the readers find beside a file's arrays must reach estimate and inspect.</summary>
public sealed class UsersFileTests : IDisposable
{
    private readonly Workspace w = new();

    public void Dispose() => w.Dispose();

    [Fact]
    public void Attributes_of_the_root_and_of_Y_are_used()
    {
        CopySample("attributes.h5");
        File.WriteAllText(w["P.csv"], "1,1,1");
        Outcome listing = w.Run("inspect ~/attributes.h5 ~/P.csv").Succeeds();
        w.Run("estimate ~/attributes.h5 ~/P.csv --method ls --out ~/out.npz").Succeeds();

        Assert.Matches(@"@carrier_hz .* carrier_hz: ", listing.Output);
        Assert.Matches(@"Y@F .* not used", listing.Output);
        Assert.Contains("--var noise_var=Y@sigma2", listing.Error);

        // The means of Y's rows, over the root of rho = 4.
        AssertClose(NumericArray.FromComplex([new(1, -0.5), new(2.5, -1.25)], 2, 1), w.Load("out.npz", "H_hat"));
    }

    [Fact]
    public void Inspect_lists_a_workspace_that_could_not_all_be_unpacked()
    {
        CopySample("crowded.h5");
        Assert.Matches(@"(?s)\nb +50000000 .*\nlong +skipped", w.Run("inspect ~/crowded.h5").Succeeds().Output);
    }

    [Fact]
    public void A_table_of_positions_is_read_by_its_header()
    {
        w.Save("in.npz", ("Y", Matrix(Y())), ("P", Matrix(P())), ("carrier_hz", Number(30e9)));
        File.WriteAllLines(w["positions_m.csv"], ["id,Y (mm)", .. Enumerable.Range(0, M).Select(m => $"{m},{5 * m}")]);
        string output = w.Run("inspect ~/in.npz ~/positions_m.csv").Succeeds().Output;

        Assert.Contains("positions_m: antenna positions", output);
        Assert.Contains("0.035 m across", output);
    }

    [Fact]
    public void A_dropped_array_draws_a_warning()
    {
        w.Save("Y.npy", ("Y", Matrix(Y())));
        w.Save("P.npy", ("P", Matrix(P())));
        File.AppendAllBytes(w["Y.npy"], File.ReadAllBytes(w["Y.npy"]));

        Assert.Contains("Only the first", w.Run("estimate ~/Y.npy ~/P.npy --method ls --out ~/H.npz").Succeeds().Error);
        Assert.Contains("Only the first", w.Run("convert ~/Y.npy ~/Y.mat").Succeeds().Error);
    }

    private void CopySample(string name) => File.Copy(Path.Combine(AppContext.BaseDirectory, "Samples", name), w[name]);
}
