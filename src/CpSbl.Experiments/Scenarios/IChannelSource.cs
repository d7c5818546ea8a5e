namespace CpSbl.Experiments;

/// <summary>One user's channel on a <see cref="ChannelGrid"/>, and its paths where the source knows them.</summary>
internal sealed record UserChannel(ComplexMatrix Values, IReadOnlyList<ChannelPath>? Paths)
{
    /// <summary>The mean power of an entry.</summary>
    public double Power => Values.SquaredNorm() / Values.AsSpan().Length;

    public UserChannel Times(double factor) =>
        factor == 1
            ? this
            : new(factor * Values, Paths?.Select(path => path with { Gain = factor * path.Gain }).ToArray());
}

/// <summary>Where a scenario's channels come from. Their mean power per entry is 1.</summary>
internal interface IChannelSource
{
    /// <summary>The number of trials after which the channels repeat; null if they never do.</summary>
    int? DistinctTrials { get; }

    /// <summary>The number of channels to learn a covariance from.</summary>
    int Examples { get; }

    /// <summary>The most paths that a user has; 0 if they are unknown.</summary>
    int MostPaths { get; }

    UserChannel[] Draw(SeededRandom random, int trial, int users, CancellationToken cancellationToken);

    UserChannel Example(int index);

    /// <summary>The examples that would give away a trial's channels.</summary>
    IEnumerable<int> ExamplesIn(int trial);
}
