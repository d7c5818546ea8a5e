using System.Text;

namespace CpSbl.Experiments;

/// <summary>Reads all that a worker prints, in bounded memory, and keeps the end of it for a crash's message.</summary>
internal sealed class WorkerOutput
{
    private const int LongestLine = 300;
    private const int KeptLines = 3;

    private readonly Queue<string> last = new();
    private readonly Thread[] readers;

    public WorkerOutput(IEnumerable<StreamReader> streams, Action<string> show)
    {
        readers = [.. streams.Select(stream => new Thread(() => Read(stream, show)) { IsBackground = true })];
        Array.ForEach(readers, reader => reader.Start());
    }

    public string LastLines
    {
        get
        {
            lock (last)
            {
                return string.Join(" | ", last);
            }
        }
    }

    public void Forget()
    {
        lock (last)
        {
            last.Clear();
        }
    }

    /// <summary>Waits for an ended worker's last words; briefly, since a child of it may hold its streams.</summary>
    public void Drain() => Array.ForEach(readers, reader => reader.Join(TimeSpan.FromSeconds(0.5)));

    private void Read(StreamReader stream, Action<string> show)
    {
        var line = new StringBuilder();
        try
        {
            for (int next; (next = stream.Read()) >= 0;)
            {
                if (next is '\n' or '\r')
                {
                    Finish();
                }
                else if (line.Length < LongestLine && next is '\t' or (>= ' ' and not '\uFFFD'))
                {
                    line.Append((char)next);
                }
            }

            Finish();
        }
        catch (Exception fault) when (fault is IOException or ObjectDisposedException)
        {
            // The worker is gone.
        }

        void Finish()
        {
            if (line.ToString().TrimEnd() is { Length: > 0 } text)
            {
                lock (last)
                {
                    last.Enqueue(text);
                    _ = last.Count > KeptLines && last.TryDequeue(out _);
                }

                show(text);
            }

            line.Clear();
        }
    }
}
