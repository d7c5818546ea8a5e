namespace CpSbl.Experiments;

/// <summary>
/// Channels that a file fixes, dealt out to trials in order. A snapshot holds users recorded together. Trials go
/// through every snapshot's first K users, then through the next K; lone users are taken K snapshots at a time.
/// </summary>
internal class RecordedChannels : IChannelSource
{
    private readonly int snapshots;
    private readonly int usersPerSnapshot;
    private readonly int users;
    private readonly Func<int, UserChannel> read;
    private readonly Lazy<double> scale;

    /// <summary>
    /// <paramref name="read"/> gives the channel of number user + snapshot x users per snapshot, and
    /// <paramref name="power"/> its power, where that is known more cheaply.
    /// </summary>
    public RecordedChannels(
        int snapshots, int usersPerSnapshot, int users, Func<int, UserChannel> read, Func<int, double>? power = null)
    {
        (this.snapshots, this.usersPerSnapshot, this.users, this.read) = (snapshots, usersPerSnapshot, users, read);
        int available = usersPerSnapshot == 1 ? snapshots : usersPerSnapshot;
        if (users > available)
        {
            throw ScenarioKeys.Users.Fault($"users is {users}, but the file has only {available}; ask for fewer.");
        }

        scale = new(() => 1 / Math.Sqrt(Enumerable.Range(0, Examples).Average(power ?? (index => read(index).Power))));
    }

    public int? DistinctTrials => usersPerSnapshot == 1 ? snapshots / users : snapshots * (usersPerSnapshot / users);

    public int Examples => snapshots * usersPerSnapshot;

    public virtual int MostPaths => 0;

    /// <summary>The factor that gives all the channels together a mean power of 1.</summary>
    protected double Scale => scale.Value;

    public UserChannel[] Draw(SeededRandom random, int trial, int users, CancellationToken cancellationToken) =>
        [.. Enumerable.Range(0, users).Select(user => Draw(random.Fork(user), First(trial) + user))];

    public UserChannel Example(int index) => read(index).Times(Scale);

    public IEnumerable<int> ExamplesIn(int trial) => usersPerSnapshot == 1
        ? Enumerable.Range(First(trial), users)
        : Enumerable.Range(trial % snapshots * usersPerSnapshot, usersPerSnapshot);

    protected virtual UserChannel Draw(SeededRandom random, int index) => Example(index);

    private int First(int trial)
    {
        int turn = trial % DistinctTrials!.Value;
        return usersPerSnapshot == 1
            ? turn * users
            : (turn % snapshots * usersPerSnapshot) + (turn / snapshots * users);
    }
}
