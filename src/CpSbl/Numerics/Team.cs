using System.Runtime.ExceptionServices;

namespace CpSbl.Numerics;

/// <summary>
/// A fork-join loop for steps of some tens of microseconds, where Parallel.For would allocate and wake too slowly.
/// Each index must write only its own outputs; the result then does not depend on the number of threads.
/// </summary>
internal sealed class Team(int threads) : IThreadPoolWorkItem, IDisposable
{
    private const int IdleSpins = 2000;

    private Action<int>? body;
    private ExceptionDispatchInfo? failure;
    private int unclaimed;
    private int unfinished;
    private int total;
    private int workers;
    private volatile bool disposed;

    /// <summary>Runs the body for 0 .. count - 1 and waits. Calls must not nest.</summary>
    public void For(int count, Action<int> action)
    {
        (body, total, unfinished) = (action, count, count);
        Interlocked.Exchange(ref unclaimed, count);

        // A worker that comes late, or never, costs only speed: the caller does whatever no worker claims.
        for (int missing = Math.Min(threads, count) - 1 - Volatile.Read(ref workers); missing > 0; missing--)
        {
            Interlocked.Increment(ref workers);
            ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
        }

        Work();
        for (SpinWait spin = default; Volatile.Read(ref unfinished) > 0;)
        {
            spin.SpinOnce(sleep1Threshold: 20_000);
        }

        Interlocked.Exchange(ref failure, null)?.Throw();
    }

    public void Dispose() => disposed = true;

    // A worker stays, spinning, while steps follow each other closely, and then goes back to the pool.
    void IThreadPoolWorkItem.Execute()
    {
        for (SpinWait spin = default; !disposed && spin.Count < IdleSpins; spin.SpinOnce(sleep1Threshold: -1))
        {
            if (Volatile.Read(ref unclaimed) > 0)
            {
                Work();
                spin.Reset();
            }
        }

        Interlocked.Decrement(ref workers);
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
