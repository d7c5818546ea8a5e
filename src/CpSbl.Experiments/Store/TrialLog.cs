using System.Diagnostics;
using System.IO.Hashing;
using System.Text;
using System.Text.Json;

namespace CpSbl.Experiments;

/// <summary>
/// One process's finished trials: a line each, as a checksum and JSON. No two processes share a file, so shards need
/// no locks, and a line cut short by a crash or a full disk is simply not a trial.
/// </summary>
internal sealed class TrialLog(Func<Stream> create) : IDisposable
{
    private const int ChecksumLength = 9;

    private readonly Lock gate = new();
    private readonly Stopwatch sinceSync = Stopwatch.StartNew();
    private Stream? stream;

    /// <summary>The trials in a file; null for a whole line that is damaged.</summary>
    public static IEnumerable<TrialRecord?> Read(string path)
    {
        using var reader = new StreamReader(
            new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete));
        while (reader.ReadLine() is { } line)
        {
            if (line.Length > ChecksumLength && line[..ChecksumLength] == Checksum(line[ChecksumLength..]))
            {
                yield return JsonSerializer.Deserialize(line.AsSpan(ChecksumLength), StoredJson.Default.TrialRecord);
            }
            else if (!reader.EndOfStream)
            {
                yield return null;
            }
        }
    }

    /// <summary>
    /// Hands the trial to the operating system at once, which outlasts any end of this process. Against a loss of
    /// power, it waits for the disk too, but at most once a second.
    /// </summary>
    public void Append(TrialRecord record)
    {
        string json = JsonSerializer.Serialize(record, StoredJson.Default.TrialRecord);
        byte[] line = Encoding.UTF8.GetBytes($"{Checksum(json)}{json}\n");
        bool isDue;
        lock (gate)
        {
            Write(line);
            isDue = sinceSync.Elapsed.TotalSeconds >= 1;
            if (isDue)
            {
                sinceSync.Restart();
            }
        }

        if (isDue)
        {
            Sync();
        }
    }

    public void Dispose()
    {
        using (stream)
        {
            Sync();
        }
    }

    private static string Checksum(string json) => $"{Crc32.HashToUInt32(Encoding.UTF8.GetBytes(json)):x8} ";

    private void Write(ReadOnlySpan<byte> line)
    {
        try
        {
            (stream ??= create()).Write(line);
        }
        catch (ArgumentOutOfRangeException fault)
        {
            // This is how .NET reports a limit on the size of files.
            throw new IOException("The file has reached the largest size allowed", fault);
        }
    }

    private void Sync()
    {
        if (stream is FileStream file)
        {
            RandomAccess.FlushToDisk(file.SafeFileHandle);
        }
    }
}
