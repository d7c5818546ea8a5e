using CpSbl.Files;

namespace CpSbl.Experiments;

/// <summary>Runs sbatch with these arguments, and returns the new job.</summary>
internal delegate SlurmJob Submit(IReadOnlyList<string> arguments);

/// <summary>A sweep as a Slurm job array of shards, and a job that reports once they have all ended.</summary>
/// <param name="Folder">The sweep's folder, which every node must see under the same path.</param>
/// <param name="ExperimentPath">The experiment file, likewise.</param>
/// <param name="Program">The words that start cpsbl.</param>
/// <param name="Shards">The size of the array.</param>
internal sealed record SlurmJobs(SweepFolder Folder, string ExperimentPath, IReadOnlyList<string> Program, int Shards)
{
    /// <summary>The processors of each shard, unless the site's options say otherwise.</summary>
    public int Threads { get; init; } = 1;

    /// <summary>The most shards that may run at once; null for as many as the site allows.</summary>
    public int? MostRunning { get; init; }

    /// <summary>Arguments for sbatch, such as the partition and the time limit. No shell ever sees them.</summary>
    public IReadOnlyList<string> SiteOptions { get; init; } = [];

    public string ScriptFolder => Path.GetFullPath(Folder["slurm"]);

    private string Throttle => MostRunning is null ? "" : $"%{MostRunning}";

    private string ShardScript => Path.Combine(ScriptFolder, "shards.sbatch");

    private string ReportScript => Path.Combine(ScriptFolder, "report.sbatch");

    /// <summary>The shards that still lack a trial.</summary>
    public int[] Unfinished()
    {
        SweepResults results = Folder.Load();
        return [.. results.Points
            .SelectMany((stored, point) => Enumerable.Range(0, stored.Wanted).Where(trial => !stored.Has(trial))
                .Select(trial => Shard.OwnerOf(Folder.Manifest, point, trial, Shards)))
            .Distinct().Order()];
    }

    public void WriteScripts()
    {
        string cpsbl = string.Join(' ', Program.Select(Quote)), folder = Quote(Path.GetFullPath(Folder.Path));
        Directory.CreateDirectory(ScriptFolder);
        AtomicFile.WriteAllText(ShardScript, $$"""
            #!/bin/sh
            #SBATCH --job-name=cpsbl-sweep
            #SBATCH --array=0-{{Shards - 1}}{{Throttle}}
            #SBATCH --ntasks=1
            #SBATCH --cpus-per-task={{Threads}}
            exec {{cpsbl}} sweep {{Quote(Path.GetFullPath(ExperimentPath))}} --out {{folder}} \
              --trials {{Folder.Manifest.Trials}} --shard "$SLURM_ARRAY_TASK_ID/{{Shards}}" \
              --threads "${SLURM_CPUS_PER_TASK:-1}"

            """);
        AtomicFile.WriteAllText(ReportScript, $"""
            #!/bin/sh
            #SBATCH --job-name=cpsbl-report
            #SBATCH --ntasks=1
            exec {cpsbl} report {folder}

            """);
    }

    /// <summary>Submits these shards as one array.</summary>
    public SlurmJob SubmitShards(IReadOnlyList<int> shards, Submit submit) =>
        submit([Log("shard-%A_%a.out"), .. SiteOptions, $"--array={Ranges(shards)}{Throttle}", ShardScript]);

    /// <summary>
    /// The report follows the array however its tasks end, and so can say what is missing. Given a choice of clusters,
    /// Slurm could send it to another one, where the array's number is some other job's.
    /// </summary>
    public SlurmJob SubmitReport(SlurmJob array, Submit submit) => submit(
    [
        Log("report-%j.out"),
        .. SiteOptions,
        .. array.Cluster is null ? [] : (string[])[$"--clusters={array.Cluster}"],
        "--cpus-per-task=1",
        $"--dependency=afterany:{array.Number}",
        ReportScript,
    ]);

    /// <summary>Ascending numbers as Slurm lists them: 0-2,5.</summary>
    public static string Ranges(IReadOnlyList<int> numbers) => string.Join(',', numbers.Index()
        .GroupBy(entry => entry.Item - entry.Index, entry => entry.Item)
        .Select(run => run.Count() > 1 ? $"{run.First()}-{run.Last()}" : $"{run.First()}"));

    private static string Quote(string word) => $"'{word.Replace("'", "'\\''")}'";

    // Slurm reads % in a log's path as a pattern.
    private string Log(string pattern) => $"--output={Path.Combine(ScriptFolder.Replace("%", "%%"), pattern)}";
}
