using System.Xml.Linq;

namespace CpSbl.Experiments.Tests;

public sealed class ReportTests : IDisposable
{
    private const string Small = "trials = 4\nmethods = ['ls', 'crb']\n[scenario]\nantennas = 16\n[sweep]\n";

    private readonly Study study = new();

    public void Dispose() => study.Dispose();

    [Theory]
    [InlineData("<b>", "<b>", "&lt;b&gt;", "$<$b$>$")]
    [InlineData("=1+1", "'=1+1", "=1+1", "=1+1")]
    [InlineData("a_b%", "a_b%", "a_b%", @"a\texttt{\char95}b\%")]
    [InlineData("x_{1}, \"φ\"", "\"x_{1}, \"\"φ\"\"\"", "x_{1}, &quot;φ&quot;",
        @"x\texttt{\char95}\{1\}, \texttt{\char34}$\phi$")]
    public void A_label_stays_text_everywhere(string label, string inCsv, string inHtml, string inTex)
    {
        study.Run(Small.Replace("'ls'", $"{{ name = 'ls', label = '{label}' }}") + "snr_db = [0, 10]");
        new Report().Write(study["out"]);
        Assert.Contains($"\n0,{inCsv},", study.Results());
        Assert.Contains($"<th>{inHtml}</th>", File.ReadAllText(study["out/report.html"]));
        Assert.DoesNotContain("<b>", File.ReadAllText(study["out/report.html"]));
        Assert.Contains($"\\addlegendentry{{{inTex}", File.ReadAllText(study["out/nmse.tex"]));
        Assert.Contains(
            label, XDocument.Load(study["out/nmse.svg"]).Descendants().Select(e => e.Value.Replace("\u2060", "")));
    }

    [Fact]
    public void The_longest_numeric_key_runs_along_the_axis_and_the_others_make_figures()
    {
        SweepResults results = study.Run($"{Small}pilot_type = ['dft', 'random']\nsnr_db = [10, -10, 0]");
        Figure[] figures = new SweepFigures(results).Nmse();
        Assert.Equal(["pilot_type = dft", "pilot_type = random"], figures.Select(figure => figure.Subtitle));
        Assert.Equal([-10, 0, 10], figures[1].Traces[0].Points.Select(point => point.X));
        Assert.Equal(results.RowsAt(4)[1].Summary.Nmse, figures[1].Traces[1].Points[0].Y);
        Assert.Equal("crb (needs the truth)", figures[0].Traces[1].Label);
        Assert.Equal(3, new SweepFigures(results, "pilot_type").Nmse().Length);
    }

    [Theory]
    [InlineData("5 20 35 50 65 80 95", false)]
    [InlineData("5 10 100", true)]
    [InlineData("32 64 128 256", true)]
    [InlineData("0 10 100", false)]
    public void An_axis_is_logarithmic_when_its_values_grow_by_factors(string values, bool expected) =>
        Assert.Equal(expected, new Figure("", "", new("x", "x", true, values.Split(' ')), "", []).IsLogarithmic);

    [Theory]
    [InlineData("snr_db = [0, 10]", 0, "7 of 8 trials are missing (snr_db = 0 has 1 of 4; snr_db = 10 has 0 of 4)")]
    [InlineData("", 50, "4 of 4 trials are missing")]
    public void An_unfinished_run_is_drawn_and_says_what_is_missing(string sweep, int shard, string phrase)
    {
        study.Run(Small + sweep, shard: new(shard, 99));
        var report = new Report();
        report.Write(study["out"]);
        Assert.Contains(phrase, Assert.Single(report.Caveats));
        Assert.Contains(phrase, File.ReadAllText(study["out/report.html"]));
        Assert.DoesNotContain("NaN", File.ReadAllText(study["out/nmse.svg"]) + study.Results());
    }
}
