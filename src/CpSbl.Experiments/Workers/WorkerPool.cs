using System.Collections.Concurrent;

namespace CpSbl.Experiments;

/// <summary>The workers of one piece of code: one for each thread that calls it at once, started when needed.</summary>
/// <param name="code">The code.</param>
/// <param name="label">Its name in front of what it prints.</param>
internal sealed class WorkerPool(OwnCode code, string label)
{
    private const int ShownLines = 20;

    private readonly ConcurrentStack<Worker> idle = new();
    private Action<string> say = _ => { };
    private long lines;

    public OwnCode Code => code;

    /// <summary>Cancels the calls of those who have no token of their own.</summary>
    public CancellationToken RunToken { get; private set; }

    /// <summary>
    /// Starts a worker of each pool, and so refuses code that cannot be loaded. Disposing of the result ends them all.
    /// </summary>
    public static IDisposable Start(
        IReadOnlyList<WorkerPool> pools, Action<string> say, CancellationToken cancellationToken)
    {
        var running = new Running(pools);
        try
        {
            foreach (WorkerPool pool in pools)
            {
                (pool.say, pool.RunToken) = (say, cancellationToken);
                pool.idle.Push(pool.Take(cancellationToken));
            }

            return running;
        }
        catch (Exception fault)
        {
            running.Dispose();
            if (fault is WorkerUnavailableException)
            {
                throw new InvalidInputException(fault.Message);
            }

            throw;
        }
    }

    public Answer Call(Request request, CancellationToken cancellationToken)
    {
        Worker worker = Take(cancellationToken);
        try
        {
            return worker.Call(request, cancellationToken);
        }
        finally
        {
            if (worker.IsIdle)
            {
                idle.Push(worker);
            }
            else
            {
                worker.Dispose();
            }
        }
    }

    private Worker Take(CancellationToken cancellationToken)
    {
        while (idle.TryPop(out Worker? worker))
        {
            if (worker.IsIdle)
            {
                return worker;
            }

            worker.Dispose();
        }

        return Worker.Start(code, Show, cancellationToken);
    }

    private void Show(string line)
    {
        if (Interlocked.Increment(ref lines) is <= ShownLines + 1 and long number)
        {
            say(number <= ShownLines ? $"{label}: {line}" : $"{label} prints more, which is not shown.");
        }
    }

    private sealed class Running(IReadOnlyList<WorkerPool> pools) : IDisposable
    {
        public void Dispose()
        {
            foreach (WorkerPool pool in pools)
            {
                while (pool.idle.TryPop(out Worker? worker))
                {
                    worker.Dispose();
                }
            }
        }
    }
}
