namespace CpSbl.Cli;

/// <summary>
/// Shows the finished share of some work, and the time left. Short work shows nothing. A screen gets one line, which
/// is redrawn and at last erased; a log gets a line now and then, ever more rarely. Safe for many threads.
/// </summary>
/// <param name="terminal">Where to show it.</param>
/// <param name="label">What is being done, such as "estimating".</param>
/// <param name="start">The share that an earlier run finished, which says nothing of the speed.</param>
/// <param name="clock">The clock; the system's by default.</param>
internal sealed class ProgressLine(Terminal terminal, string label, double start = 0, TimeProvider? clock = null)
    : IProgress<double>, IDisposable
{
    private const int BarLength = 24;

    private readonly Lock gate = new();
    private readonly long began = (clock ?? TimeProvider.System).GetTimestamp();
    private double dueSeconds = terminal.IsInteractive ? 0.7 : 5;

    /// <summary>A duration as one would say it: 8 s, 3 min 20 s, 2 h 5 min.</summary>
    public static string Duration(double seconds) => (long)Math.Ceiling(seconds) switch
    {
        < 60 and long s => $"{s} s",
        < 3600 and long s => $"{s / 60} min {s % 60} s",
        long s => $"{s / 3600} h {s / 60 % 60} min",
    };

    /// <summary>Takes the finished share, from 0 to 1. It is cheap enough to call at every step.</summary>
    public void Report(double value)
    {
        double seconds = (clock ?? TimeProvider.System).GetElapsedTime(began).TotalSeconds;
        lock (gate)
        {
            if (seconds < dueSeconds || !(value > start && value < 1))
            {
                return;
            }

            string state = $"{(int)(100 * value)}%, {Duration(seconds * (1 - value) / (value - start))} left";
            if (terminal.IsInteractive)
            {
                terminal.ShowStatus($"{label} [{new string('#', (int)(BarLength * value)),-BarLength}] {state}");
                dueSeconds = seconds + 0.2;
            }
            else
            {
                terminal.Say($"{label}: {state}");
                dueSeconds = seconds + Math.Clamp(seconds / 2, 5, 600);
            }
        }
    }

    public void Dispose() => terminal.ShowStatus("");
}
