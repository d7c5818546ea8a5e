namespace CpSbl.Experiments.Tests;

public class SlurmJobsTests
{
    [Fact]
    public void Only_unfinished_shards_are_submitted_and_names_stay_text()
    {
        using var study = new Study();
        const string Name = "it's 5% $HOME";
        study.Run("trials = 5\nmethods = ['ls']\n[scenario]\nantennas = 4", Name, shard: new(3, 8));
        var jobs = new SlurmJobs(SweepFolder.Open(study[Name]), study["study.toml"], ["cpsbl"], 8)
        {
            SiteOptions = ["-p", "short"],
        };
        jobs.WriteScripts();
        List<string> calls = [];
        jobs.SubmitReport(jobs.SubmitShards(jobs.Unfinished(), Record), Record);

        Assert.Contains("-p short --array=0-2,4 ", calls[0]);
        Assert.Contains("5%% $HOME", calls[0]);
        Assert.Contains("--dependency=afterany:17 ", calls[1]);
        Assert.Contains(@"it'\''s 5% $HOME'", File.ReadAllText(study[$"{Name}/slurm/shards.sbatch"]));

        string Record(IReadOnlyList<string> arguments)
        {
            calls.Add(string.Join(' ', arguments));
            return "17";
        }
    }
}
