namespace CpSbl.Files;

/// <summary>Estimates every item of a batch. Only the items in work are in memory.</summary>
internal static class BatchEstimation
{
    /// <summary>
    /// Hands each item's number and estimate to <paramref name="take"/>, from any thread and in any order.
    /// </summary>
    /// <param name="batch">The observations.</param>
    /// <param name="method">The method.</param>
    /// <param name="options">The seed, the threads and the progress of the whole batch.</param>
    /// <param name="take">Keeps what is wanted of an estimate.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public static void Run(
        ObservationBatch batch,
        MethodChoice method,
        EstimatorOptions options,
        Action<int, ChannelEstimate> take,
        CancellationToken cancellationToken)
    {
        batch.Check(cancellationToken);

        // Items side by side scale best; threads that the batch cannot fill go inside each estimate.
        double room = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 4 / batch.Shapes.ItemBytes;
        int workers = (int)Math.Clamp(room, 1, Math.Min(options.Threads, batch.Count));
        var progress = new BatchProgress(options.Progress, batch.Count);
        SideBySide.For(batch.Count, workers, Estimate, cancellationToken);

        void Estimate(int item, CancellationToken stop)
        {
            try
            {
                IProgress<double> share = progress.OfOneItem();
                IChannelEstimator estimator = method.Create(
                    batch.Dictionary(item),
                    new() { Seed = SeedOf(item, options.Seed), Threads = options.Threads / workers, Progress = share });
                take(item, estimator.Estimate(batch.Observation(item), stop));
                share.Report(1);
            }
            catch (InvalidInputException fault)
            {
                throw batch.Blame(fault, item);
            }
        }
    }

    /// <summary>The first item takes the seed itself, and so repeats a call of the library.</summary>
    public static long SeedOf(int item, long seed) => item == 0 ? seed : SeededRandom.SeedFor(seed, item);

    private sealed class BatchProgress(IProgress<double>? whole, int items)
    {
        private const int Steps = 1 << 16;

        private long finishedSteps;

        public IProgress<double> OfOneItem() => new Item(this);

        private void Advance(int steps) =>
            whole?.Report((double)Interlocked.Add(ref finishedSteps, steps) / Steps / items);

        private sealed class Item(BatchProgress batch) : IProgress<double>
        {
            private int reported;

            public void Report(double value)
            {
                int steps = (int)(value * Steps);
                batch.Advance(steps - Interlocked.Exchange(ref reported, steps));
            }
        }
    }
}
