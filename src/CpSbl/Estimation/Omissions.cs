namespace CpSbl;

/// <summary>The parts of Y that an estimate did not use. Antennas and subcarriers are counted from 0.</summary>
public sealed record Omissions
{
    internal Omissions()
    {
    }

    /// <summary>The number of entries that hold NaN where a pilot was sent.</summary>
    public long MissingEntries { get; internal init; }

    /// <summary>The antennas, or combiner outputs, that hold nothing but zeros.</summary>
    public IReadOnlyList<int> ZeroAntennas { get; internal init; } = [];

    /// <summary>The antennas that were found faulty.</summary>
    public IReadOnlyDictionary<int, AntennaFault> FaultyAntennas { get; internal init; } =
        System.Collections.ObjectModel.ReadOnlyDictionary<int, AntennaFault>.Empty;

    /// <summary>The subcarriers that carry pilots, but hold nothing but zeros.</summary>
    public IReadOnlyList<int> ZeroSubcarriers { get; internal init; } = [];

    /// <summary>The subcarriers that hold something other than the channel, such as a DC bin or a jammer.</summary>
    public IReadOnlyList<int> JunkSubcarriers { get; internal init; } = [];
}
