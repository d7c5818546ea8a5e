namespace CpSbl.Experiments;

/// <summary>The channels of a ray table. It has no Doppler shifts, so they are drawn for each trial.</summary>
/// <param name="rays">Each user's paths.</param>
/// <param name="users">K.</param>
/// <param name="grid">Where the channels are sampled.</param>
/// <param name="levelAtCarrier">Finds the table's mean power at the carrier, not on the whole of a large grid.</param>
internal sealed class TracedChannels(
    IReadOnlyList<ChannelPath[]> rays, int users, ChannelGrid grid, bool levelAtCarrier)
    : RecordedChannels(
        rays.Count, 1, users, user => new(grid.Sum(rays[user]), rays[user]),
        levelAtCarrier ? user => ChannelPath.Sum(rays[user], grid.Array, [grid.Array.CarrierHz]).MeanPower() : null)
{
    public override int MostPaths => rays.Max(paths => paths.Length);

    protected override UserChannel Draw(SeededRandom random, int index)
    {
        ChannelPath[] paths = ChannelPath.WithRandomDoppler(rays[index], random);
        return new UserChannel(grid.Sum(paths), paths).Times(Scale);
    }
}
