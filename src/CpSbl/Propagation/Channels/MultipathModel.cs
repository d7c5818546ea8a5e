using CpSbl.Numerics;

namespace CpSbl.Propagation;

/// <summary>The paper's model: h = sum over L paths of g a(angle, range) / sqrt(L), with g ~ CN(0, 1).</summary>
internal sealed record MultipathModel(Sector Sector, int Paths) : IPathModel
{
    public TerminalArray? Terminal { get; init; }

    // The paper's factor exp(-j k range) is left out at the carrier, since it does not change a circular gain's law.
    public IReadOnlyList<ChannelPath> Draw(AntennaArray array, SeededRandom random) => ChannelPath.WithRandomDoppler(
        from path in Enumerable.Range(0, Paths)
        let source = Sector.Draw(random)
        let gain = random.ComplexNormal() / Math.Sqrt(Paths)
        select new ChannelPath(source, gain, source.RangeMeters / AntennaArray.LightSpeed)
        {
            Departure = Terminal?.DrawDeparture(random.Fork(TerminalArray.Stream).Fork(path)),
        },
        random.Fork(IPathModel.MotionStream));
}
