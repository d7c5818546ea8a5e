using CpSbl.Files;
using Keys = CpSbl.Experiments.ScenarioKeys;

namespace CpSbl.Experiments;

/// <summary>Each user's rays, from a file of either kind and in the order in which trials take them.</summary>
internal static class RayFiles
{
    public static IReadOnlyList<ChannelPath[]> Read(ScenarioSettings settings, InputFiles files)
    {
        bool isMat = files.Read(Keys.Rays, settings.Needed(Keys.Rays), "head", Head).AsSpan().StartsWith("MATLAB "u8);
        IReadOnlyList<ChannelPath[]> users = isMat ? RayCells.Read(settings, files) : RayTable.Read(settings, files);
        var random = new SeededRandom(0);
        return settings.Switch(Keys.ShuffleUsers) == true ? [.. users.OrderBy(_ => random.NextBits())] : users;
    }

    private static byte[] Head(string path) => DataFileBuilder.Blame(path, () => ByteStore.Open(path).Head(8));
}
