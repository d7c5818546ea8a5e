using CpSbl;
using CpSbl.Benchmarks;

// The measurements that must happen inside a process. Each line is a name, two figures and their ratio, between tabs.
KernelBenchmarks<float>.Run("single");
KernelBenchmarks<double>.Run("double");

var array = AntennaArray.UniformLinear(256, carrierHz: 120e9);
PolarDictionary dictionary = PolarDictionary.For(array, minRangeMeters: 10.24);
PilotObservation observation =
    Simulation.Observe(Simulation.DrawChannel(array, users: 5, paths: 5), Pilots.Dft(5, 20), snrDb: 10);
void Estimate(int threads) => new CrossPredictiveSbl(dictionary, new() { Threads = threads }).Estimate(observation);

(double two, double one) = Timing.Medians(() => Estimate(threads: 2), () => Estimate(threads: 1), seconds: 4);
Console.WriteLine($"One `cp-sbl` estimate: two threads; one\t{two * 1e3:F1} ms\t{one * 1e3:F1} ms\t{one / two:F2}");

// What the machine gives two threads that share nothing: the ceiling of the line above, and 2 at best.
void Alone() => Estimate(threads: 1);
(double both, double inTurn) = Timing.Medians(() => Parallel.Invoke(Alone, Alone), (Action)Alone + Alone, seconds: 4);
Console.WriteLine($"Two estimates: at once; in turn\t{both * 1e3:F1} ms\t{inTurn * 1e3:F1} ms\t{inTurn / both:F2}");
