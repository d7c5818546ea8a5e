namespace CpSbl.Estimation;

/// <summary>All that a method may be told. <paramref name="Settings"/> holds the options that the user set.</summary>
internal sealed record MethodSetup(
    ChannelDictionary Dictionary, EstimatorOptions Common, IReadOnlyDictionary<string, double> Settings)
{
    public static Key Normalize { get; } = new(
        "normalize", KeyKind.Switch, 1, 0, 1, "scale users to unit power and atoms to unit norm while estimating");

    /// <summary>The geometry, for a method that cannot work from a dictionary given as a matrix.</summary>
    public AntennaArray Array => Dictionary.Array ?? throw new InvalidInputException(
        "F",
        "This method needs the array's geometry and cannot use F; leave F out, or choose a dictionary method such as "
        + "cp-sbl.");

    public double this[Key option] => Settings.GetValueOrDefault(option.Name, option.DefaultNumber);

    /// <summary>A method's own options with the common ones filled in.</summary>
    public TOptions Complete<TOptions>(TOptions options)
        where TOptions : EstimatorOptions => (TOptions)((EstimatorOptions)options with
        {
            Seed = Common.Seed,
            Threads = Common.Threads,
            Progress = Common.Progress,
            Normalize = this[Normalize] != 0,
        });
}
