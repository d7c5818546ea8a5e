using CpSbl.Numerics;

namespace CpSbl.Propagation;

/// <summary>A random model of one user's paths, with unit mean power per antenna.</summary>
internal interface IPathModel
{
    /// <summary>The fork from which Doppler shifts are drawn, so that they leave every other draw alone.</summary>
    const long MotionStream = -1;

    IReadOnlyList<ChannelPath> Draw(AntennaArray array, SeededRandom random);
}
