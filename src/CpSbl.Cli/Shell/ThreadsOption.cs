using System.CommandLine;

namespace CpSbl.Cli;

/// <summary><c>--threads</c>, the same for every command.</summary>
internal sealed class ThreadsOption : Option<int?>
{
    public ThreadsOption()
        : base("--threads")
    {
        HelpName = "N";
        Description = "Threads to use; all cores by default. The result does not depend on it.";
    }

    public int ValueIn(ParseResult line) =>
        Require.Count(line.GetValue(this) ?? Environment.ProcessorCount, Limits.Threads, "threads");
}
