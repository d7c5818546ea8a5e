using MathNet.Numerics.Distributions;

namespace CpSbl.Experiments;

/// <summary>An estimate with its 95% interval. NaN marks what too few trials leave open.</summary>
internal readonly record struct Interval(double Value, double Low, double High)
{
    public Interval Decibels => new(10 * Math.Log10(Value), 10 * Math.Log10(Low), 10 * Math.Log10(High));

    public static Interval Bare(double value) => new(value, double.NaN, double.NaN);
}

/// <summary>sum(x) / sum(y) over independent trials, with the delta method's interval on a logarithmic scale.</summary>
internal sealed class RatioOfSums
{
    private double sumX;
    private double sumY;
    private double sumXX;
    private double sumXY;
    private double sumYY;

    public int Count { get; private set; }

    public double Value => sumX / sumY;

    /// <summary>Half the interval's width, relative to the value.</summary>
    public double HalfWidth
    {
        get
        {
            double scatter = Math.Max(0, sumXX - (2 * Value * sumXY) + (Value * Value * sumYY));
            return Count < 2 ? double.NaN
                : scatter == 0 ? 0
                : Quantile(Count - 1) * Math.Sqrt(scatter * Count / (Count - 1)) / sumX;
        }
    }

    public Interval Interval => new(Value, Value * Math.Exp(-HalfWidth), Value * Math.Exp(HalfWidth));

    public static RatioOfSums Of(IEnumerable<(double X, double Y)> trials)
    {
        var ratio = new RatioOfSums();
        foreach ((double x, double y) in trials)
        {
            ratio.Add(x, y);
        }

        return ratio;
    }

    public void Add(double x, double y)
    {
        Count++;
        sumX += x;
        sumY += y;
        sumXX += x * x;
        sumXY += x * y;
        sumYY += y * y;
    }

    // Student's quantile needs a root search, which its expansion in 1 / n spares where they agree to five digits.
    private static double Quantile(int freedom) => freedom < 500
        ? StudentT.InvCDF(0, 1, freedom, 0.975)
        : 1.959964 + (2.3723 / freedom);
}
