namespace CpSbl.Cli.Tests;

public sealed class SweepCommandTests : IDisposable
{
    private readonly Workspace workspace = new();

    public SweepCommandTests() => File.WriteAllText(
        workspace["s.toml"],
        "trials = 3\nmethods = ['ls', 'crb']\n[scenario]\nantennas = 16\n[sweep]\nsnr_db = [0, 10]");

    public void Dispose() => workspace.Dispose();

    [Fact]
    public void A_sweep_prints_a_row_for_each_point_and_report_draws_it()
    {
        string[] lines = workspace.Run("sweep ~/s.toml --out ~/out --trials 4").Succeeds().Output.Split('\n');
        Assert.Matches(@"^snr_db +trials +ls +crb\*", lines[0]);
        Assert.Matches(@"^ +10 +4 +\d\.\d\de-03 (\+-|x/)", lines[2]);
        Assert.Empty(workspace.Run("report ~/out --per-user").Succeeds().Error);
        Assert.True(File.Exists(workspace["out/user-nmse.svg"]));
    }

    [Fact]
    public void Reproduce_starts_four_sweeps_which_one_report_covers()
    {
        Assert.Equal(130, workspace.Run("reproduce --out ~/paper --trials 2", new(canceled: true)).Status);
        Assert.Contains("4-paths: The sweep is unfinished: 10 of 10", workspace.Run("report ~/paper").Succeeds().Error);
        Assert.Equal(4, File.ReadAllText(workspace["paper/report.html"]).Split("<img ").Length - 1);
    }

    [Fact]
    public void An_interrupted_sweep_exits_with_130_and_can_go_on()
    {
        Assert.Equal(130, workspace.Run("sweep ~/s.toml --out ~/out", new(canceled: true)).Status);
        Assert.Contains("6 of 6 trials are missing", workspace.Run("report ~/out").Succeeds().Error);
        Assert.DoesNotContain("missing", workspace.Run("sweep ~/s.toml --out ~/out").Succeeds().Error);
    }

    [Theory]
    [InlineData("sweep ~/s.toml --out ~/out --shard 2/2", "0 to N - 1")]
    [InlineData("sweep ~/s.toml --out ~/out --trials 0", "trials")]
    [InlineData("sweep ~/s.toml --out ~/out --shards 2", "need --slurm")]
    [InlineData("sweep ~/s.toml --out ~/out --slurm --sbatch --array=0-3", "use --shards")]
    [InlineData("sweep ~/s.toml --out ~/out --max-running 2", "need --slurm")]
    [InlineData("sweep ~/s.toml --out ~/out --slurm --max-running 0", "--max-running")]
    [InlineData("sweep ~/s.toml --out ~/out --slurm --sbatch --comment=it's", "never closes")]
    [InlineData("sweep ~/s.toml --out ~/s.toml", "Cannot make the folder")]
    [InlineData("sweep ~/none.toml --out ~/out", "none.toml")]
    [InlineData("report ~/out", "not a sweep's folder")]
    public void Bad_usage_starts_no_folder(string line, string phrase)
    {
        workspace.Run(line).IsRefused(phrase);
        Assert.False(Directory.Exists(workspace["out"]));
    }

    [Theory]
    [InlineData(2, @" x/\d")]
    [InlineData(100, @" \+-\d\.\d%")]
    public void A_wide_interval_is_a_factor_and_a_narrow_one_a_percentage(int trials, string pattern) =>
        Assert.Matches(pattern, workspace.Run($"sweep ~/s.toml --out ~/out --trials {trials}").Succeeds().Output);

    [Fact]
    public void A_folder_that_lost_its_manifest_takes_only_its_own_experiment_back()
    {
        workspace.Run("sweep ~/s.toml --out ~/out").Succeeds();
        File.Delete(workspace["out/sweep.json"]);
        File.WriteAllText(workspace["other.toml"], "methods = ['ls']");
        workspace.Run("sweep ~/other.toml --out ~/out").IsRefused("different experiment");
        Assert.Contains("holds 6 trials", workspace.Run("sweep ~/s.toml --out ~/out").Succeeds().Error);
    }

    [Theory]
    [InlineData("M", "antennas")]
    [InlineData("L", "paths")]
    [InlineData("noise_var", "snr_db")]
    public void The_papers_symbols_lead_to_their_keys(string typed, string key)
    {
        File.WriteAllText(workspace["s.toml"], $"methods = ['ls']\n[sweep]\n{typed} = [2]");
        workspace.Run("sweep ~/s.toml --out ~/out").IsRefused("line 3", $"Did you mean '{key}'?");
    }

    [Theory]
    [InlineData(" -p  short\t--comment='two words' ", "-p|short|--comment=two words")]
    [InlineData("--comment=\"it's \\\"a\\b\\\"\" '\\$x' ''", "--comment=it's \"a\\b\"|\\$x|")]
    [InlineData(@"-C a\&b one\ word", "-C|a&b|one word")]
    public void Options_for_sbatch_are_split_as_in_a_shell(string options, string words) =>
        Assert.Equal(words.Split('|'), ShellWords.Split(options, "--sbatch"));

    [Fact]
    public void A_table_that_cannot_be_replaced_stops_a_sweep_before_its_trials()
    {
        Directory.CreateDirectory(workspace["out/timings.csv"]);
        workspace.Run("sweep ~/s.toml --out ~/out").IsRefused("timings.csv");
        Assert.Empty(Directory.GetFiles(workspace["out/trials"]));
    }

    [Fact]
    public void A_strangers_results_are_not_overwritten()
    {
        File.WriteAllText(workspace["results.csv"], "mine");
        workspace.Run("sweep ~/s.toml --out ~/").IsRefused("no sweep wrote");
    }
}
