namespace CpSbl.Benchmarks;

/// <summary>What a second thread gives one estimate, in seconds.</summary>
internal static class ThreadBenchmarks
{
    public static void Run()
    {
        var array = AntennaArray.UniformLinear(256, carrierHz: 120e9);
        PolarDictionary dictionary = PolarDictionary.For(array, minRangeMeters: 10.24);
        PilotObservation observation =
            Simulation.Observe(Simulation.DrawChannel(array, users: 5, paths: 5), Pilots.Dft(5, 20), snrDb: 10);
        void Estimate(int threads) =>
            new CrossPredictiveSbl(dictionary, new() { Threads = threads }).Estimate(observation);
        void Alone() => Estimate(threads: 1);

        Compare("One `cp-sbl` estimate: two threads; one", () => Estimate(threads: 2), Alone);

        // What the machine gives two threads that share nothing: the ceiling of the line above, and 2 at best.
        Compare("Two estimates: at once; in turn", () => Parallel.Invoke(Alone, Alone), (Action)Alone + Alone);
    }

    private static void Compare(string name, Action first, Action second)
    {
        (double ofFirst, double ofSecond) = Timing.Medians(first, second, seconds: 4);
        Console.WriteLine($"{name}\t{ofFirst}\t{ofSecond}");
    }
}
