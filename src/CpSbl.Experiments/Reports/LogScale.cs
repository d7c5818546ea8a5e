namespace CpSbl.Experiments;

/// <summary>The number digit x 10^power, where a logarithmic axis has a tick.</summary>
internal readonly record struct LogTick(int Digit, int Power)
{
    public double Place => Power + Math.Log10(Digit);

    public override string ToString() => $"{Digit}e{Power}";
}

/// <summary>The limits and ticks of a figure's NMSE axis, in decades.</summary>
internal sealed class LogScale
{
    public LogScale(Figure figure)
    {
        // The vast interval of two or three trials must not squeeze the curves.
        double[] decades = [.. figure.Traces.SelectMany(trace => trace.Points).Select(point => point.Y)
            .SelectMany(y => new[] { y.Value, Math.Max(y.Low, y.Value / 10), Math.Min(y.High, y.Value * 10) })
            .Select(Math.Log10).Where(double.IsFinite).DefaultIfEmpty(-1)];
        double margin = Math.Max(0.08, (0.8 - (decades.Max() - decades.Min())) / 2);
        (Bottom, Top) = (decades.Min() - margin, decades.Max() + margin);

        double span = Top - Bottom;
        int stride = 1 + (int)(span / 12);
        LogTick[] all = [..
            from power in Enumerable.Range((int)Math.Floor(Bottom), (int)span + 2)
            from digit in Enumerable.Range(1, 9)
            let tick = new LogTick(digit, power)
            where tick.Place >= Bottom && tick.Place <= Top
            select tick];
        Labelled = [.. all.Where(tick =>
            tick.Digit == 1 ? tick.Power % stride == 0 : tick.Digit is 2 or 5 && span < 2.2)];
        Minor = span < 7 ? [.. all.Except(Labelled)] : [];
    }

    public double Bottom { get; }

    public double Top { get; }

    public IReadOnlyList<LogTick> Labelled { get; }

    public IReadOnlyList<LogTick> Minor { get; }
}
