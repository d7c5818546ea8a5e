using System.ComponentModel;
using System.Diagnostics;
using CpSbl.Files;

namespace CpSbl.Experiments;

/// <summary>
/// One process that runs a user's code, call after call. Everything passes through files in a private folder, as
/// docs/own-methods.md describes, so nothing that the code prints can be taken for an answer.
/// </summary>
internal sealed class Worker : IDisposable
{
    private const int LongestMessage = 600;

    // MATLAB, or a network's weights, may take minutes to load on a busy cluster.
    private const double LeastSecondsToLoad = 300;

    private readonly OwnCode code;
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("cpsbl-worker-");
    private readonly GuardedProcess process;
    private readonly WorkerOutput output;

    private Worker(OwnCode code, Action<string> show)
    {
        this.code = code;
        try
        {
            process = new(Launcher.For(code, folder.FullName), folder.FullName);
        }
        catch
        {
            folder.Delete(recursive: true);
            throw;
        }

        output = new([process.Inner.StandardOutput, process.Inner.StandardError], show);
    }

    /// <summary>False while a call is under way, and for good once one was cut short.</summary>
    public bool IsIdle => !IsBusy && !process.Inner.HasExited;

    private bool IsBusy { get; set; }

    private string this[string name] => Path.Join(folder.FullName, name);

    /// <summary>Starts a process and loads a function, so that a fault in its file shows before any trial.</summary>
    public static Worker Start(OwnCode code, Action<string> show, CancellationToken cancellationToken)
    {
        Worker? worker = null;
        try
        {
            if (code.Sources.FirstOrDefault(file => InputFiles.HashOf(file.Key) != file.Value).Key is { } changed)
            {
                throw new WorkerFailedException($"{changed} has changed since the sweep began; undo the change.");
            }

            worker = new(code, show);
            if (code.Language != Language.Command)
            {
                worker.Await(Math.Max(code.TimeoutSeconds, LeastSecondsToLoad), cancellationToken);
            }

            return worker;
        }
        catch (Exception fault)
        {
            worker?.Dispose();
            if (fault is WorkerFailedException or Win32Exception or InvalidInputException or IOException)
            {
                throw new WorkerUnavailableException($"Cannot start {code.Words[0]}: {fault.Message}");
            }

            throw;
        }
    }

    public Answer Call(Request request, CancellationToken cancellationToken)
    {
        string answer = this[$"answer.{code.Format}"];
        try
        {
            File.Delete(answer);
            request.Write(this[$"request.{code.Format}"]);
            output.Forget();
            Signal();
        }
        catch (IOException fault)
        {
            throw new WorkerUnavailableException($"Cannot hand a trial to {code.Words[0]}: {fault.Message}");
        }

        double seconds = Await(code.TimeoutSeconds, cancellationToken);
        return File.Exists(answer)
            ? new(ArrayFiles.Read(Path.GetFileName(answer), File.ReadAllBytes(answer)), code.Side, seconds)
            : throw new WorkerFailedException($"It wrote neither {Path.GetFileName(answer)} nor error.txt.");
    }

    public void Dispose()
    {
        process.Stop(patience: IsIdle && Launcher.ReadsInput(code.Language) ? TimeSpan.FromSeconds(1) : default);
        output.Drain();
        process.Dispose();
    }

    private static string Shortened(string text) =>
        text.Length > LongestMessage ? $"{text[..LongestMessage]}..." : text;

    private void Signal()
    {
        if (!Launcher.ReadsInput(code.Language))
        {
            File.WriteAllBytes(this["go"], []);
            return;
        }

        try
        {
            process.Inner.StandardInput.Write($"{folder.FullName}\n");
        }
        catch (IOException)
        {
            // It has ended, which the wait for its answer reports.
        }
    }

    // Looks ever more rarely, so that a long call is seen to end within a fiftieth of its time.
    private double Await(double limitSeconds, CancellationToken cancellationToken)
    {
        IsBusy = true;
        var watch = Stopwatch.StartNew();
        while (!File.Exists(this["done"]))
        {
            if (process.Inner.HasExited && !File.Exists(this["done"]))
            {
                // A signal for the whole job may reach the worker first, and is no fault of its code.
                cancellationToken.WaitHandle.WaitOne(TimeSpan.FromSeconds(0.2));
                cancellationToken.ThrowIfCancellationRequested();
                output.Drain();
                throw new WorkerFailedException($"Its process ended with status {process.Inner.ExitCode}."
                    + (output.LastLines is { Length: > 0 } said ? $" It last printed: {said}" : ""));
            }

            if (watch.Elapsed.TotalSeconds > limitSeconds)
            {
                throw new WorkerFailedException($"It gave no answer within timeout_s = {limitSeconds}, and was ended.");
            }

            cancellationToken.ThrowIfCancellationRequested();
            Thread.Sleep((int)Math.Clamp(watch.ElapsedMilliseconds / 50, 1, 50));
        }

        double seconds = watch.Elapsed.TotalSeconds;
        File.Delete(this["done"]);
        string? error = File.Exists(this["error.txt"]) ? File.ReadAllText(this["error.txt"]).Trim() : null;
        if (error is not null)
        {
            File.Delete(this["error.txt"]);
        }

        IsBusy = false;
        return error is null ? seconds
            : throw new WorkerFailedException(error.Length > 0 ? Shortened(error) : "It failed, and gave no reason.");
    }
}
