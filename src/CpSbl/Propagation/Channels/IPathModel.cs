namespace CpSbl;

/// <summary>A random model of one user's paths, with unit mean power per antenna.</summary>
internal interface IPathModel
{
    IReadOnlyList<ChannelPath> Draw(AntennaArray array, SeededRandom random);
}
