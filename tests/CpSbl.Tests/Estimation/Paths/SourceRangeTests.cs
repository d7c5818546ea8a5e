using static CpSbl.Tests.Rig;

namespace CpSbl.Tests;

public sealed class SourceRangeTests
{
    [Theory]
    [InlineData(128, 1, 1.0)]
    [InlineData(128, 1, 4.0)]
    [InlineData(20, 20, 0.16)]
    public void It_reaches_about_to_the_nearest_source(int columns, int rows, double range)
    {
        var rig =
            new Rig(AntennaArray.UniformPlanar(columns, rows, CarrierHz), Path(0.3, range, 0.5), Path(-0.6, 50, 1));

        Assert.InRange(SourceRange.Nearest(rig.Problem(0), default), range / 2, range * 1.5);
    }

    [Fact]
    public void Noise_plane_waves_and_far_clusters_seldom_get_rings()
    {
        int withRings = Enumerable.Range(0, 60).Count(seed =>
        {
            var random = new SeededRandom(seed);
            int rays = new[] { 0, 1, 20 }[seed % 3];
            double Azimuth(int ray) => (0.5 * (ray % 3)) - 0.4 + (0.035 * random.Normal());
            ChannelPath[] paths = [.. Enumerable.Range(0, 3 * rays).Select(ray =>
                Path(Azimuth(ray), double.PositiveInfinity, random.ComplexNormal() / Math.Sqrt(3 * rays)))];
            return double.IsFinite(SourceRange.Nearest(new Rig(Line, paths).Problem(seed), default));
        });

        Assert.InRange(withRings, 0, 3);
    }

    [Fact]
    public void A_dictionary_keeps_the_grids_of_recent_ranges()
    {
        var dictionary = PolarDictionary.For(Line);
        AtomGrid first = dictionary.Grid(wideband: false, () => 5);

        Assert.NotSame(first, dictionary.Grid(wideband: false, () => 7));
        Assert.Same(first, dictionary.Grid(wideband: false, () => 5));
    }
}
