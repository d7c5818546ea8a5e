namespace CpSbl.Experiments;

/// <summary>A submitted job. Its number means something only on its own cluster.</summary>
/// <param name="Number">The job's number.</param>
/// <param name="Cluster">Where it went, if the site has several clusters.</param>
internal sealed record SlurmJob(string Number, string? Cluster = null)
{
    // How Slurm refuses an array past MaxArraySize, or more jobs than an account or a QOS may queue.
    private static readonly string[] SizeComplaints = ["job array specification", "MaxSubmitJob", "GrpSubmitJob"];

    /// <summary>The job in what <c>sbatch --parsable</c> printed, or else its complaint with the mend.</summary>
    public static SlurmJob From(string answer, string complaint)
    {
        // The last line is "job" or "job;cluster". A site's wrapper may print more before it, or drop --parsable.
        string[] parts = answer.Trim().Split('\n')[^1].Replace(" on cluster ", ";")
            .Split(';', StringSplitOptions.TrimEntries);
        if (parts[0].Split(' ')[^1] is { Length: > 0 } number && number.All(char.IsAsciiDigit))
        {
            return new(number, parts is [_, { Length: > 0 } cluster, ..] ? cluster : null);
        }

        string said = $"{complaint}{answer}".Trim();
        string mend = SizeComplaints.Any(said.Contains)
            ? "the array is over your site's limit, so give fewer --shards (see MaxArraySize in 'scontrol show config',"
                + " and MaxSubmit in 'sacctmgr show qos')"
            : "check --sbatch";
        throw new InvalidInputException($"sbatch refused the job; {mend}. It said:\n{said}");
    }

    public override string ToString() => Cluster is null ? Number : $"{Number} on {Cluster}";
}
