namespace CpSbl.Experiments;

/// <summary>
/// Two ports at each position: first every position's one, and then every position's other. They share the paths, and
/// each path has a polarisation that is uniform on Poincaré's sphere. The mean power of a port stays 1.
/// </summary>
/// <param name="single">The channels of the positions alone.</param>
/// <param name="grid">Where those are sampled.</param>
/// <param name="sharesPaths">Whether the users are one terminal's antennas.</param>
internal sealed class DualPolarisedChannels(IChannelSource single, ChannelGrid grid, bool sharesPaths) : IChannelSource
{
    private const long Stream = -3;

    public int? DistinctTrials => single.DistinctTrials;

    public int Examples => single.Examples;

    public int MostPaths => single.MostPaths;

    public UserChannel[] Draw(SeededRandom random, int trial, int users, CancellationToken cancellationToken) =>
    [
        .. single.Draw(random, trial, users, cancellationToken)
            .Select((user, k) => Polarise(user, random.Fork(sharesPaths ? 0 : k).Fork(Stream))),
    ];

    public UserChannel Example(int index) => Polarise(single.Example(index), new SeededRandom(index).Fork(Stream));

    public IEnumerable<int> ExamplesIn(int trial) => single.ExamplesIn(trial);

    private UserChannel Polarise(UserChannel user, SeededRandom random)
    {
        IReadOnlyList<ChannelPath> paths = user.Paths!;
        ComplexMatrix states = random.ComplexNormal(2, paths.Count);
        states = states.ScaleColumns(
            r => Math.Sqrt(2 / (states[0, r].SquaredMagnitude() + states[1, r].SquaredMagnitude())));
        ComplexMatrix[] ports = [.. Enumerable.Range(0, 2).Select(
            port => grid.Sum([.. paths.Select((path, r) => path with { Gain = states[port, r] * path.Gain })]))];
        int positions = grid.Array.Count;
        return new(
            ComplexMatrix.Create(2 * positions, ports[0].Columns, (m, i) => ports[m / positions][m % positions, i]),
            paths);
    }
}
