using CpSbl.Numerics;

namespace CpSbl.Propagation;

/// <summary>A region in which sources lie, uniformly in azimuth, elevation and range.</summary>
internal sealed record Sector(double MinRangeMeters, double MaxRangeMeters)
{
    public (double Centre, double Span) AzimuthRadians { get; init; } = (0, Math.PI / 2);

    public (double Centre, double Span) ElevationRadians { get; init; }

    public SourceLocation Draw(SeededRandom random) => new(
        AzimuthRadians.Centre + (AzimuthRadians.Span * random.Uniform(-0.5, 0.5)),
        ElevationRadians.Centre + (ElevationRadians.Span * random.Uniform(-0.5, 0.5)),
        random.Uniform(MinRangeMeters, MaxRangeMeters));
}
