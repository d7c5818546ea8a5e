using System.CommandLine;
using System.ComponentModel;
using System.Diagnostics;
using CpSbl.Experiments;

namespace CpSbl.Cli;

/// <summary>The flags that send a sweep to Slurm, and the calls to sbatch.</summary>
internal sealed class SlurmOptions
{
    private const int DefaultShards = 16;
    private const int MostShards = 100_000;

    private readonly Option<bool> slurm = new("--slurm")
    {
        Description = "Submit the unfinished shards as a Slurm job array, and a report to follow them.",
    };

    private readonly Option<int?> shards = new("--shards")
    {
        HelpName = "N",
        Description =
            $"With --slurm: the size of the array; {DefaultShards} by default. Each task gets --threads, or 1.",
    };

    private readonly Option<int?> running = new("--max-running")
    {
        HelpName = "N",
        Description = "With --slurm: the most tasks that run at once; by default, all that the site allows.",
    };

    private readonly Option<string[]> site = new("--sbatch")
    {
        HelpName = "OPTIONS",
        Description = "With --slurm: your site's options for sbatch, quoted as in a shell. It may be repeated.",
    };

    public IEnumerable<Option> All => [slurm, shards, running, site];

    /// <summary>Whether to submit, once the flags are found to agree with each other.</summary>
    public bool IsChosen(ParseResult line)
    {
        bool hasDetails = (line.GetValue(shards) ?? line.GetValue(running)) is not null || SiteOptions(line).Length > 0;
        if (hasDetails && !line.GetValue(slurm))
        {
            throw new InvalidInputException(
                "--shards, --max-running and --sbatch need --slurm. To run one shard here, use --shard I/N.");
        }

        Require.Count(line.GetValue(shards) ?? DefaultShards, MostShards, "shards");
        Require.Count(line.GetValue(running) ?? 1, MostShards, running.Name);
        string? own = Array.Find(
            SiteOptions(line), word => word.Split('=')[0] is "--array" or "--wrap" or ['-', 'a', ..]);
        return own is not null
            ? throw new InvalidInputException(
                $"--sbatch cannot take {own}, since cpsbl sets up the array; use --shards N and --max-running N.")
            : line.GetValue(slurm);
    }

    public void Submit(ParseResult line, SweepFolder folder, string experimentPath, int threads, Terminal terminal)
    {
        var jobs = new SlurmJobs(folder, experimentPath, Launcher.ThisProgram, line.GetValue(shards) ?? DefaultShards)
        {
            Threads = threads,
            MostRunning = line.GetValue(running),
            SiteOptions = SiteOptions(line),
        };
        int[] unfinished = jobs.Unfinished();
        if (unfinished.Length == 0)
        {
            terminal.Say("Every trial is stored already, so there is nothing to submit.");
            ReportCommand.Write(new(), folder.Path, terminal);
            return;
        }

        jobs.WriteScripts();
        SlurmJob array = jobs.SubmitShards(unfinished, Call);
        terminal.Print($"Job {array}: shards {SlurmJobs.Ranges(unfinished)} of {jobs.Shards}");
        terminal.Print($"Job {jobs.SubmitReport(array, Call)}: the report");
        terminal.Say($"Scripts and logs are in {jobs.ScriptFolder}. If a task dies, the same command resubmits it.");

        SlurmJob Call(IReadOnlyList<string> arguments)
        {
            try
            {
                return Sbatch(arguments, terminal);
            }
            catch (Win32Exception)
            {
                throw new InvalidInputException("sbatch cannot be started here, so nothing was submitted. Run this on "
                    + $"a cluster's login node, or leave out --slurm. The job scripts are in {jobs.ScriptFolder}.");
            }
        }
    }

    private static SlurmJob Sbatch(IReadOnlyList<string> arguments, Terminal terminal)
    {
        using Process process = Process.Start(new ProcessStartInfo("sbatch", ["--parsable", .. arguments])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        Task<string> complaint = process.StandardError.ReadToEndAsync();
        string answer = process.StandardOutput.ReadToEnd();
        process.WaitForExit();

        var job = SlurmJob.From(answer, complaint.Result);
        if (complaint.Result.Trim() is { Length: > 0 } remark)
        {
            terminal.Warn(remark);
        }

        return job;
    }

    private string[] SiteOptions(ParseResult line) =>
        [.. (line.GetValue(site) ?? []).SelectMany(options => ShellWords.Split(options, site.Name))];
}
