using System.ComponentModel;
using System.Diagnostics;
using System.Text;

namespace CpSbl.Experiments;

/// <summary>
/// A process that cannot outlive this one, even if this one is killed and it hangs. On Windows a job object sees to
/// that. Elsewhere a shell waits for the end of a pipe from us, and then kills it and removes its folder.
/// </summary>
internal sealed class GuardedProcess : IDisposable
{
    private const string GuardScript = """
        trap '' HUP INT TERM
        read -r worker && { read -r nothing; kill -s KILL -- "-$worker" || kill -s KILL "$worker"; }
        rm -rf -- "$1" || { sleep 1; rm -rf -- "$1"; }
        """;

    // In a session of its own, a process takes its children with it, and Ctrl-C does not reach it. macOS has no setsid.
    private static readonly string[] NewSession = Launcher.OnPath("setsid").Take(1).ToArray();

    private readonly string folder;
    private readonly Process? guard;
    private readonly WindowsJob? job;

    public GuardedProcess(ProcessStartInfo start, string folder)
    {
        this.folder = folder;
        guard = OperatingSystem.IsWindows() ? null : Start(new("/bin/sh", ["-c", GuardScript, "cpsbl-guard", folder]));
        try
        {
            Inner = Start(start);
        }
        catch
        {
            guard?.StandardInput.Close();
            guard?.Dispose();
            throw;
        }

        guard?.StandardInput.Write($"{Inner.Id}\n");
        job = OperatingSystem.IsWindows() ? new(Inner) : null;
    }

    public Process Inner { get; }

    /// <summary>Ends its input, waits so long for it to end by itself, and then kills what is left.</summary>
    public void Stop(TimeSpan patience)
    {
        Quietly(Inner.StandardInput.Close);
        if (!Inner.WaitForExit(patience))
        {
            Quietly(() => Inner.Kill(entireProcessTree: true));
        }

        job?.Dispose();
        Quietly(() => guard?.StandardInput.Close());
        guard?.WaitForExit();
        Inner.WaitForExit(TimeSpan.FromSeconds(5));
        Quietly(() => Directory.Delete(folder, recursive: true));
    }

    public void Dispose()
    {
        job?.Dispose();
        guard?.Dispose();
        Inner.Dispose();
    }

    private static Process Start(ProcessStartInfo start)
    {
        (start.RedirectStandardInput, start.RedirectStandardOutput, start.RedirectStandardError) = (true, true, true);
        (start.StandardInputEncoding, start.CreateNoWindow) = (new UTF8Encoding(false), true);
        if (!OperatingSystem.IsWindows() && NewSession is [string setsid])
        {
            start.ArgumentList.Insert(0, start.FileName);
            start.FileName = setsid;
        }

        return Process.Start(start)!;
    }

    // Each of these steps fails if what it would end is gone already.
    private static void Quietly(Action step)
    {
        try
        {
            step();
        }
        catch (Exception fault) when (fault is IOException or Win32Exception or AggregateException
            or InvalidOperationException or UnauthorizedAccessException)
        {
        }
    }
}
