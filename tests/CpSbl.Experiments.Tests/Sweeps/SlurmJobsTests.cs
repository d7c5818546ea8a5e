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
            MostRunning = 3,
        };
        jobs.WriteScripts();
        List<string> calls = [];
        jobs.SubmitReport(jobs.SubmitShards(jobs.Unfinished(), Record), Record);

        Assert.Contains("-p short --array=0-2,4%3 ", calls[0]);
        Assert.Contains("5%% $HOME", calls[0]);
        Assert.Contains("-p short --clusters=north --cpus-per-task=1 --dependency=afterany:17 ", calls[1]);
        Assert.Contains(@"it'\''s 5% $HOME'", File.ReadAllText(study[$"{Name}/slurm/shards.sbatch"]));

        SlurmJob Record(IReadOnlyList<string> arguments)
        {
            calls.Add(string.Join(' ', arguments));
            return SlurmJob.From("17;north\n", "");
        }
    }

    [Theory]
    [InlineData("17\n", null)]
    [InlineData("Billed to physics\n17;north\n", "north")]
    [InlineData("Submitted batch job 17", null)]
    [InlineData("Submitted batch job 17 on cluster north\n", "north")]
    public void A_job_is_known_by_its_number_and_cluster(string answer, string? cluster) =>
        Assert.Equal(new("17", cluster), SlurmJob.From(answer, ""));

    [Theory]
    [InlineData("Batch job submission failed: Invalid job array specification", "fewer --shards")]
    [InlineData("sbatch: error: QOSMaxSubmitJobPerUserLimit", "fewer --shards")]
    [InlineData("sbatch: error: invalid partition specified: none", "check --sbatch")]
    public void A_refusal_comes_with_its_mend(string complaint, string mend)
    {
        string message = Assert.Throws<InvalidInputException>(() => SlurmJob.From("", complaint)).Message;
        Assert.Contains(mend, message);
        Assert.EndsWith(complaint, message);
    }
}
