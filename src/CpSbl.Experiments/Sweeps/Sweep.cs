namespace CpSbl.Experiments;

/// <summary>Runs the trials that a shard still lacks, point after point, and stores each as it ends.</summary>
internal sealed class Sweep(Experiment experiment, SweepResults results, TrialLog log, Shard shard)
{
    private readonly Lock gate = new();
    private readonly int[] running = new int[experiment.Points.Count];
    private int pointsDealt;
    private int pointsAnnounced;
    private double shareDealt;

    /// <summary>Called with each point, in order, once this shard's part of it is stored.</summary>
    public Action<int>? PointFinished { get; init; }

    public Action<string> Warn { get; init; } = _ => { };

    /// <summary>Receives what users' code prints.</summary>
    public Action<string> Say { get; init; } = _ => { };

    /// <summary>Receives the finished share of this run's work.</summary>
    public IProgress<double>? Progress { get; init; }

    public void Run(int threads, CancellationToken cancellationToken)
    {
        using IDisposable workers = WorkerPool.Start(experiment.Workers, Say, cancellationToken);
        using IEnumerator<(TrialRunner Runner, int Trial)> jobs = Deal(threads).GetEnumerator();
        SideBySide.Run(threads, Work, cancellationToken);

        void Work(CancellationToken stop)
        {
            for (TrialRecord? record = null; Exchange(record, jobs) is var (runner, trial);)
            {
                record = runner.Run(trial, stop);
                log.Append(record);
            }
        }
    }

    // Takes a worker's finished trial and hands it the next. This is all that the workers share.
    private (TrialRunner, int)? Exchange(TrialRecord? finished, IEnumerator<(TrialRunner Runner, int Trial)> jobs)
    {
        lock (gate)
        {
            if (finished is not null)
            {
                results.Add(finished);
                running[finished.Point]--;
                Progress?.Report(shareDealt);
            }

            bool hasNext = jobs.MoveNext();
            if (hasNext)
            {
                running[jobs.Current.Runner.Point]++;
            }

            for (; pointsAnnounced < pointsDealt && running[pointsAnnounced] == 0; pointsAnnounced++)
            {
                PointFinished?.Invoke(pointsAnnounced);
            }

            return hasNext ? jobs.Current : null;
        }
    }

    private IEnumerable<(TrialRunner, int)> Deal(int threads)
    {
        var covariances = new CovarianceCache();
        int[] counts = [.. experiment.Points.Select((_, point) => Missing(point).Count())];
        double total = counts.Sum(count => (double)count), before = 0;
        for (; pointsDealt < counts.Length; before += counts[pointsDealt++])
        {
            Scenario scenario = experiment.Points[pointsDealt];
            var setup = new PointSetup(scenario, experiment.Seed, covariances, Warn, threads);
            var runner = new TrialRunner(
                scenario, pointsDealt, experiment.Seed, [.. experiment.Contenders.Select(one => one.Prepare(setup))]);
            foreach ((int dealt, int trial) in Missing(pointsDealt).Index())
            {
                shareDealt = (before + dealt + 1) / total;
                yield return (runner, trial);
            }
        }
    }

    // Lazy, since a point wants fewer trials as soon as it reaches its precision.
    private IEnumerable<int> Missing(int point)
    {
        for (int trial = 0; trial < results.Points[point].Wanted; trial++)
        {
            if (shard.Owns(experiment.Manifest, point, trial) && !results.Points[point].Has(trial))
            {
                yield return trial;
            }
        }
    }
}
