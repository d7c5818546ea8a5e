using static CpSbl.Cli.Tests.Sample;

namespace CpSbl.Cli.Tests;

public sealed class LearnTests : IDisposable
{
    private static readonly string Stored = Path.Combine(AppContext.BaseDirectory, "Fixtures", "site-v1");

    private readonly Workspace w = new();

    public LearnTests() =>
        Array.ForEach(Directory.GetFiles(Stored), file => File.Copy(file, w[Path.GetFileName(file)]));

    public void Dispose() => w.Dispose();

    [Theory]
    [InlineData("site.npz")]
    [InlineData("site.mat")]
    public void A_site_of_version_1_still_helps_as_much_as_a_fresh_one(string site)
    {
        string fresh = $"fresh{Path.GetExtension(site)}";
        string said = w.Run($"learn ~/pilots.npz --out ~/{fresh} --plot ~/chains.svg").Succeeds().Output;

        Assert.Matches("off by .* degrees.*changing over the band", said);
        Assert.Contains("Phase (degrees)", File.ReadAllText(w["chains.svg"]), StringComparison.Ordinal);
        Assert.Equal(w.Load(site, "calibration").Shape, w.Load(fresh, "calibration").Shape);
        Assert.InRange(NmseDecibels($"~/{site}") - NmseDecibels($"~/{fresh}"), -1, 1);
        Assert.True(NmseDecibels($"~/{site}") < NmseDecibels("") - 3);
    }

    [Fact]
    public void What_cannot_be_learnt_or_used_is_refused()
    {
        w.Save("few.npz", ("Y", Stack(Y, 3)), ("P", Matrix(P())));
        w.Save("newer.npz", ("format_version", Number(2)), ("learnt_items", Number(9)));

        w.Run("learn ~/few.npz --out ~/out.npz").IsRefused("few.npz", "3 items", "at least 8");
        w.Run("learn ~/pilots.npz --out ~/out.csv").IsRefused("only one array");
        w.Run("learn ~/pilots.npz --out ~/out.npz --source-m 1,2").IsRefused("x, y and z");
        w.Run("estimate ~/few.npz ~/site.npz --out ~/out.npz").IsRefused("site.npz", $"{M} long", "another array");
        w.Run("estimate ~/few.npz ~/newer.npz --out ~/out.npz").IsRefused("newer.npz", "upgrade");
    }

    [Theory]
    [InlineData("calibration")]
    [InlineData("antenna_noise_var")]
    [InlineData("channel_cov")]
    [InlineData("user_cov")]
    [InlineData("polarization")]
    [InlineData("wave_speed_m_s")]
    public void A_workspaces_unrelated_variable_is_left_out(string name)
    {
        w.Save("in.npz", ("Y", Matrix(Y())), ("P", Matrix(P())), (name, Vector(1, 2, 3)));

        Assert.Matches(
            $"^warning: {name} is .* left out",
            w.Run("estimate ~/in.npz --method ls --out ~/out.npz").Succeeds().Error);
        AssertClose(Matrix(H()), w.Load("out.npz", "H_hat"));
    }

    private double NmseDecibels(string site) => System.Text.Json.JsonDocument
        .Parse(w.Run($"estimate ~/pilots.npz {site} --method gridless --out ~/out.npz --json").Succeeds().Output)
        .RootElement.GetProperty("nmse_db").GetDouble();
}
