using System.Text;

namespace CpSbl.Experiments.Tests;

public sealed class ExperimentReaderTests : IDisposable
{
    private const string Ls = "methods = ['ls']\n";
    private const string Clean = $"seed = 1\n{Ls}[scenario]\nantennas = 8\n[sweep]\nsnr_db = [0, 10]\n";

    private readonly Study study = new();

    public void Dispose() => study.Dispose();

    [Theory]
    [InlineData($"{Ls}trails = 5", "line 2", "Did you mean 'trials'?")]
    [InlineData($"{Ls}[scenario]\n\nantenas = 5", "line 4", "Did you mean 'antennas'?")]
    [InlineData($"{Ls}[sweep]\nSNR = [1]", "line 3", "Did you mean 'snr_db'?")]
    [InlineData($"{Ls}[sweeps]\nsnr_db = [1]", "line 2", "Did you mean 'sweep'?")]
    [InlineData($"{Ls}snr_db = 5", "line 2", "belongs under [scenario]")]
    [InlineData($"[sweep]\nsnr_db = [1]\n{Ls}", "line 3", "belongs at the top")]
    [InlineData($"{Ls}[sweep]\nantennas = [\n8,\n0]", "line 5", "from 1 to 65536")]
    [InlineData($"{Ls}[sweep]\nsnr_db = [nan]", "line 3", "must be a number")]
    [InlineData($"{Ls}[sweep]\nsnr_db = 5", "line 3", "must be a list")]
    [InlineData($"{Ls}[sweep]\nsnr_db = [1, 1.0]", "line 3", "twice")]
    [InlineData($"{Ls}[scenario]\nsnr_db = [1, 2]", "line 3", "lists belong under [sweep]")]
    [InlineData($"{Ls}[scenario]\nsnr_db = '10'", "line 3", "the text '10'")]
    [InlineData($"{Ls}[scenario]\nsnr_db = 1,5", "line 3", "decimal mark")]
    [InlineData($"{Ls}[scenario]\nmodel = 'clusterd'", "line 3", "Did you mean 'clustered'?")]
    [InlineData($"{Ls}[scenario]\nclusters = 3", "line 3", "would be ignored")]
    [InlineData($"{Ls}[scenario]\nsubcarriers = 4", "line 3", "need bandwidth_hz")]
    [InlineData($"{Ls}[scenario]\narray = '24'", "line 3", "such as 24x12")]
    [InlineData($"{Ls}[scenario]\naxes = 'antennas'\nchannels = 'none.mat'", "line 4", "none.mat")]
    [InlineData("methods = [“ls”]", "line 1", "typographic")]
    [InlineData("methods = ['ls',\n'gridles']", "line 2", "Did you mean 'gridless'?")]
    [InlineData("methods = ['ls',\n'ls']", "line 2", "its own label")]
    [InlineData("[[methods]]\nname = 'ls'\nlable = 'x'", "line 3", "Did you mean 'label'?")]
    [InlineData("[[methods]]\nname = 'e-sbl'\nphi = -1", "line 3", "phi is -1")]
    [InlineData("methods = ['crb']\n[scenario]\nmodel = 'clustered'", "line 1", "not defined")]
    [InlineData("methods = ['oracle-ls']\n[scenario]\nantennas = 4", "line 1", "50 real unknowns")]
    [InlineData("seed = 1", "study.toml:", "names no methods")]
    public void A_fault_is_refused_with_its_place_and_its_mend(string text, string place, string mend)
    {
        string message = Assert.Throws<InvalidInputException>(() => study.Read(text)).Message;
        Assert.Contains(place, message);
        Assert.Contains(mend, message);
    }

    [Fact]
    public void The_papers_figures_are_built_in_and_sweep_its_ranges() => Assert.Equal(
        ["snr_db -10 20", "antennas 64 256", "pilots 5 95", "paths 2 10"],
        from figure in NamedExperiments.Read(NamedExperiments.Paper)
        from key in figure.Experiment.Manifest.Keys
        select $"{key.Name} {key.Values[0]} {key.Values[^1]}");

    [Fact]
    public void Deep_nesting_is_refused() =>
        Assert.Throws<InvalidInputException>(() => study.Read($"methods = {new string('[', 100_000)}"));

    [Fact]
    public void Keys_combine_with_the_last_changing_fastest()
    {
        Experiment experiment =
            study.Read($"{Ls}[scenario]\npaths = 2\n[sweep]\nmodel = ['paper', 'clustered']\nusers = [1, 2, 3]");
        Assert.Equal([1, 2, 3, 1, 2, 3], experiment.Points.Select(point => point.Users));
        Assert.Equal("clustered", experiment.Points[3].Settings.Model);
        Assert.Equal("model = clustered, users = 2", experiment.Manifest.Describe(4));
    }

    [Fact]
    public void A_method_that_appears_twice_is_labelled_by_its_options()
    {
        Experiment experiment = study.Read("methods = ['gridless', { name = 'gridless', min_range_m = inf }]");
        Assert.Equal(["gridless", "gridless (min_range_m = Infinity)"], experiment.Contenders.Select(one => one.Label));
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    public void The_same_experiment_may_be_typed_and_saved_in_other_ways(string encoding)
    {
        const string Other = "seed = 1.0 # é\r\ntitle = 'x'\r\nscenario = { antennas = 8, pilots = 20 }\r\n"
            + "sweep.snr_db = [-0.0, 1e1,]\r\n[[methods]]\r\nname = 'LS'\r\nlabel = 'other'";
        File.WriteAllText(study["other.toml"], Other, Encoding.GetEncoding(encoding));
        Assert.Equal(
            study.Read(Clean).Manifest.Fingerprint,
            ExperimentReader.ReadFile(study["other.toml"]).Manifest.Fingerprint);
    }

    [Fact]
    public void A_value_is_left_out_of_the_identity_only_where_it_is_the_models_own_default()
    {
        string Fingerprint(string model, string line) =>
            study.Read($"methods = ['lmmse_separable']\n[scenario]\nmodel = '{model}'\n{line}").Manifest.Fingerprint;

        Assert.Equal(Fingerprint("paper", ""), Fingerprint("paper", "pilot_type = 'dft'\nbandwidth_hz = 0"));
        Assert.Equal(Fingerprint("cdl-a", ""), Fingerprint("cdl-a", "pilot_type = 'dmrs'\nspeed_m_s = 3"));
        Assert.NotEqual(Fingerprint("cdl-a", ""), Fingerprint("cdl-a", "pilot_type = 'dft'"));
        Assert.NotEqual(Fingerprint("cdl-a", ""), Fingerprint("cdl-a", "speed_m_s = 0"));
    }

    [Fact]
    public void A_files_content_decides_the_experiment_and_its_name_does_not()
    {
        string Fingerprint(string name, int content)
        {
            study.Save(name, i => content + i, 4);
            return study.Read($"{Ls}[scenario]\nchannels = '{name}'\naxes = 'antennas'").Manifest.Fingerprint;
        }

        Assert.Equal(Fingerprint("a.npy", 1), Fingerprint("b.npy", 1));
        Assert.NotEqual(Fingerprint("a.npy", 1), Fingerprint("a.npy", 2));
    }
}
