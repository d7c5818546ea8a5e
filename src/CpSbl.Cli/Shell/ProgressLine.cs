namespace CpSbl.Cli;

/// <summary>
/// Shows the finished share of some work and the time left, or until a share is known, the time so far. It keeps its
/// own clock, so work that reports nothing is not silent either. Short work shows nothing. A screen gets one line,
/// which is redrawn and at last erased; a log gets a line now and then, at least once a minute. Safe for many threads.
/// </summary>
internal sealed class ProgressLine : IProgress<double>, IDisposable
{
    private const int BarLength = 24;

    private readonly Lock gate = new();
    private readonly Terminal terminal;
    private readonly string label;
    private readonly double start;
    private readonly TimeProvider clock;
    private readonly long began;
    private readonly ITimer timer;
    private double dueSeconds;
    private double share;

    /// <param name="terminal">Where to show it.</param>
    /// <param name="label">What is being done, such as "estimating".</param>
    /// <param name="start">The share that an earlier run finished, which says nothing of the speed.</param>
    /// <param name="clock">The clock; the system's by default.</param>
    public ProgressLine(Terminal terminal, string label, double start = 0, TimeProvider? clock = null)
    {
        (this.terminal, this.label, this.start, this.clock) = (terminal, label, start, clock ?? TimeProvider.System);
        began = this.clock.GetTimestamp();
        dueSeconds = terminal.IsInteractive ? 0.7 : 5;
        timer = this.clock.CreateTimer(_ => ShowIfDue(), null, TimeSpan.FromSeconds(1), TimeSpan.FromSeconds(1));
    }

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
        Volatile.Write(ref share, value);
        if (value > start && value < 1)
        {
            ShowIfDue();
        }
    }

    public void Dispose()
    {
        timer.Dispose();
        lock (gate)
        {
            dueSeconds = double.PositiveInfinity;
            terminal.ShowStatus("");
        }
    }

    private void ShowIfDue()
    {
        double seconds = clock.GetElapsedTime(began).TotalSeconds, done = Volatile.Read(ref share);
        lock (gate)
        {
            if (seconds < dueSeconds)
            {
                return;
            }

            string state = done > start && done < 1
                ? $"{(int)(100 * done)}%, {Duration(seconds * (1 - done) / (done - start))} left"
                : $"{Duration(Math.Round(seconds))} so far";
            if (terminal.IsInteractive)
            {
                terminal.ShowStatus($"{label} [{new string('#', (int)(BarLength * done)),-BarLength}] {state}");
                dueSeconds = seconds + 0.2;
            }
            else
            {
                terminal.Say($"{label}: {state}");
                dueSeconds = seconds + Math.Clamp(seconds / 2, 5, 55);
            }
        }
    }
}
