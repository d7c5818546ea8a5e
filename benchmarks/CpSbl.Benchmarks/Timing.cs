using System.Diagnostics;

namespace CpSbl.Benchmarks;

internal static class Timing
{
    /// <summary>The median seconds of two actions, which take turns so that both meet the same machine.</summary>
    public static (double First, double Second) Medians(Action first, Action second, double seconds)
    {
        List<double> ofFirst = [], ofSecond = [];
        long start = Stopwatch.GetTimestamp();
        while (ofFirst.Count < 5 || Stopwatch.GetElapsedTime(start).TotalSeconds < seconds)
        {
            ofFirst.Add(Seconds(first));
            ofSecond.Add(Seconds(second));
        }

        return (ofFirst.Order().ElementAt(ofFirst.Count / 2), ofSecond.Order().ElementAt(ofFirst.Count / 2));
    }

    private static double Seconds(Action action)
    {
        long start = Stopwatch.GetTimestamp();
        action();
        return (double)(Stopwatch.GetTimestamp() - start) / Stopwatch.Frequency;
    }
}
