namespace CpSbl.Cli;

/// <summary>Results go to standard output; messages and progress go to standard error. Safe for many threads.</summary>
/// <param name="output">Standard output.</param>
/// <param name="error">Standard error.</param>
/// <param name="isInteractive">Whether standard error is a screen, on which a line can be redrawn.</param>
internal sealed class Terminal(TextWriter output, TextWriter error, bool isInteractive)
{
    private readonly Lock gate = new();
    private readonly HashSet<string> warned = [];
    private int statusLength;

    /// <summary>For results, while no progress is shown; otherwise use <see cref="Print"/>.</summary>
    public TextWriter Output => output;

    public bool IsInteractive => isInteractive;

    /// <summary>
    /// The text with its control characters escaped, so that a name from a file cannot steer the screen.
    /// </summary>
    public static string Printable(string text) => !text.Any(char.IsControl)
        ? text
        : string.Concat(text.Select(c => char.IsControl(c) && c != '\n' ? $"\\x{(int)c:x2}" : $"{c}"));

    /// <summary>A line of results.</summary>
    public void Print(string line) => WriteLine(output, line);

    /// <summary>A message.</summary>
    public void Say(string line) => WriteLine(error, line);

    /// <summary>A warning, unless the same one was given before.</summary>
    public void Warn(string warning)
    {
        lock (gate)
        {
            if (warned.Add(warning))
            {
                Say($"warning: {warning}");
            }
        }
    }

    /// <summary>Replaces the last line of a screen; whatever is written next erases it.</summary>
    public void ShowStatus(string status)
    {
        lock (gate)
        {
            if (statusLength > 0 || status.Length > 0)
            {
                error.Write($"\r{status.PadRight(statusLength)}\r");
                statusLength = status.Length;
            }
        }
    }

    private void WriteLine(TextWriter writer, string line)
    {
        lock (gate)
        {
            ShowStatus("");
            writer.WriteLine(Printable(line));
        }
    }
}
