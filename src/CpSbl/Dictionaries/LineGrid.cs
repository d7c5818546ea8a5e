using CpSbl.Propagation;

namespace CpSbl.Dictionaries;

/// <summary>The polar grid of a line. Ring s holds the sines t whose range Z (1 - t²) / s is not too near.</summary>
internal sealed class LineGrid : PolarGrid
{
    private readonly Lattice line;
    private readonly double speed;
    private readonly double sineStep;
    private readonly List<Ring> rings = [];
    private readonly List<SourceLocation> locations = [];

    public LineGrid(AntennaArray array, Lattice line, double minRangeMeters, bool wideband)
    {
        (this.line, speed) = (line, array.WaveSpeedMetersPerSecond);
        (double[] sines, sineStep) = Sines(line.Columns, line.ColumnSpacing, array.WavelengthMeters, wideband);
        double firstRing = FirstRingMeters(line.Columns * line.ColumnSpacing, array.WavelengthMeters);
        int ringCount = RingCount(firstRing, minRangeMeters, sines.Length);
        for (int s = 0; s < ringCount; s++)
        {
            double RangeOf(double t) => s == 0 ? double.PositiveInfinity : firstRing * (1 - (t * t)) / s;
            double[] kept = [.. sines.Where(t => s == 0 || firstRing * (1 - (t * t)) >= s * minRangeMeters)];
            if (kept.Length > 0)
            {
                rings.Add(new(locations.Count, kept.Length, kept[0], Curvature: s == 0 ? 0 : s / firstRing));
                locations.AddRange(kept.Select(t => array.Layout.Locate(t, 0, RangeOf(t))));
            }
        }
    }

    public override int Count => locations.Count;

    public override IReadOnlyList<SourceLocation> Locations => locations;

    protected override Atoms<T> Build<T>(double frequencyHz) =>
        new LineAtoms<T>(line, rings, sineStep, speed / frequencyHz);

    /// <summary>Atoms First .. First + Count - 1, which share the curvature (1 - t²) / range, in 1 / metres.</summary>
    internal sealed record Ring(int First, int Count, double FirstSine, double Curvature);
}
