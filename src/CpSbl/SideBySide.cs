using System.Runtime.ExceptionServices;

namespace CpSbl;

/// <summary>Long jobs on threads of their own, of which the first to fail cancels the rest.</summary>
internal static class SideBySide
{
    /// <summary>Runs the work once on each thread, the caller's among them, and throws the first failure.</summary>
    public static void Run(int threads, Action<CancellationToken> work, CancellationToken cancellationToken)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        ExceptionDispatchInfo? failure = null;
        Thread[] others = [.. Enumerable.Range(1, threads - 1).Select(_ => new Thread(Work))];
        Array.ForEach(others, thread => thread.Start());
        Work();
        Array.ForEach(others, thread => thread.Join());
        failure?.Throw();

        void Work()
        {
            try
            {
                work(stop.Token);
            }
            catch (Exception fault)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(fault), null);
                stop.Cancel();
            }
        }
    }

    /// <summary>Runs the job for 0 .. count - 1, each on the next free thread.</summary>
    public static void For(
        int count, int threads, Action<int, CancellationToken> job, CancellationToken cancellationToken)
    {
        int dealt = -1;
        Run(Math.Clamp(count, 1, threads), Work, cancellationToken);

        void Work(CancellationToken stop)
        {
            for (int index; (index = Interlocked.Increment(ref dealt)) < count;)
            {
                stop.ThrowIfCancellationRequested();
                job(index, stop);
            }
        }
    }
}
