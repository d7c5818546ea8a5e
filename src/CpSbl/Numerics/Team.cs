using System.Runtime.ExceptionServices;

namespace CpSbl;

/// <summary>
/// A fork-join loop for steps of some tens of microseconds, where Parallel.For would allocate and wake too slowly.
/// Each index must write only its own outputs; the result then does not depend on the number of threads.
/// </summary>
internal sealed class Team(int threads) : IDisposable
{
    private readonly List<Thread> workers = [];
    private readonly SemaphoreSlim wake = new(0);
    private Action<int>? body;
    private ExceptionDispatchInfo? failure;
    private int unclaimed;
    private int unfinished;
    private int total;
    private int sleepers;
    private volatile bool disposed;

    /// <summary>Runs the body for 0 .. count - 1 and waits. Calls must not nest.</summary>
    public void For(int count, Action<int> action)
    {
        while (workers.Count < Math.Min(threads, count) - 1)
        {
            workers.Add(new Thread(Serve) { IsBackground = true });
            workers[^1].Start();
        }

        (body, total, unfinished) = (action, count, count);
        Interlocked.Exchange(ref unclaimed, count);
        if (Interlocked.Exchange(ref sleepers, 0) is > 0 and int asleep)
        {
            wake.Release(asleep);
        }

        Work();
        for (SpinWait spin = default; Volatile.Read(ref unfinished) > 0;)
        {
            spin.SpinOnce(sleep1Threshold: 20_000);
        }

        Interlocked.Exchange(ref failure, null)?.Throw();
    }

    public void Dispose()
    {
        disposed = true;
        wake.Release(workers.Count + 1);
        workers.ForEach(worker => worker.Join());
        wake.Dispose();
    }

    private void Serve()
    {
        for (SpinWait spin = default; !disposed;)
        {
            if (Volatile.Read(ref unclaimed) > 0)
            {
                Work();
                spin.Reset();
            }
            else if (spin.Count < 2000)
            {
                spin.SpinOnce(sleep1Threshold: -1);
            }
            else
            {
                // A missed wake-up costs only speed: the caller does whatever no worker claims.
                Interlocked.Increment(ref sleepers);
                wake.Wait();
                spin.Reset();
            }
        }
    }

    private void Work()
    {
        for (int left; (left = Volatile.Read(ref unclaimed)) > 0;)
        {
            if (Interlocked.CompareExchange(ref unclaimed, left - 1, left) != left)
            {
                continue;
            }

            try
            {
                body!(total - left);
            }
            catch (Exception error)
            {
                failure ??= ExceptionDispatchInfo.Capture(error);
            }

            Interlocked.Decrement(ref unfinished);
        }
    }
}
