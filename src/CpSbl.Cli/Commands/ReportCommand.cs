using System.CommandLine;
using CpSbl.Experiments;

namespace CpSbl.Cli;

/// <summary><c>cpsbl report</c>: figures and a page from a sweep's folder, finished or not.</summary>
internal sealed class ReportCommand : Subcommand
{
    private readonly Argument<string> folder = new("DIR") { Description = "The --out of sweep or reproduce." };

    private readonly Option<string> along = new("--x")
    {
        HelpName = "KEY",
        Description = "The swept key along the axis. Each combination of the other keys gets its own figure.",
    };

    private readonly Option<bool> perUser = new("--per-user")
    {
        Description = "Draw the mean of each user's own NMSE, in which a strong user cannot hide the weak ones.",
    };

    public ReportCommand()
        : base("report", "Draw a sweep as SVG, pgfplots and one HTML page.", "cpsbl report study")
    {
        Add(folder);
        Add(along);
        Add(perUser);
    }

    /// <summary>Writes a report, and tells the user its files and caveats.</summary>
    public static void Write(Report report, string path, Terminal terminal)
    {
        report.Write(path);
        terminal.Print(string.Join('\n', report.Written));
        foreach (string caveat in report.Caveats)
        {
            terminal.Warn(caveat);
        }
    }

    public override int Run(ParseResult line, Terminal terminal, CancellationToken cancellationToken)
    {
        Write(new(line.GetValue(along), line.GetValue(perUser)), line.GetValue(folder)!, terminal);
        return 0;
    }
}
