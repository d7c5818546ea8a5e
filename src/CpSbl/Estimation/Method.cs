namespace CpSbl;

/// <summary>The kinds of value that a method's option takes. All are held as numbers: a switch is 0 or 1.</summary>
internal enum OptionKind
{
    Switch,
    Integer,
    Real,
}

/// <summary>An option as the command and experiment files name it, with its declared range.</summary>
internal sealed record MethodOption(string Name, OptionKind Kind, double Default, double Least, double Most,
    string Summary)
{
    public static MethodOption Normalize { get; } =
        new("normalize", OptionKind.Switch, 1, 0, 1,
            "scale users to unit power and atoms to unit norm while estimating");

    public double Check(double value) =>
        value >= Least && value <= Most && (Kind == OptionKind.Real || double.IsInteger(value))
        ? value
        : throw new InvalidInputException(Name, $"The option {Name} is {value}; it must be " + Kind switch
        {
            OptionKind.Switch => "true or false.",
            OptionKind.Integer => $"a whole number from {Least} to {Most}.",
            _ => $"a number from {Least} to {Most}.",
        });
}

/// <summary>
/// All that a method may be told. <paramref name="Settings"/> holds the options that the user set, by name.
/// </summary>
internal sealed record MethodSetup(ChannelDictionary Dictionary, EstimatorOptions Common,
    IReadOnlyDictionary<string, double> Settings)
{
    /// <summary>The geometry, for a method that cannot work from a dictionary given as a matrix.</summary>
    public AntennaArray Array => Dictionary.Array ?? throw new InvalidInputException(
        "F", "This method needs the array's geometry and cannot use F; leave F out, or choose a dictionary method such as cp-sbl.");

    public double this[MethodOption option] => Settings.GetValueOrDefault(option.Name, option.Default);

    /// <summary>A method's own options with the common ones filled in.</summary>
    public TOptions Complete<TOptions>(TOptions options)
        where TOptions : EstimatorOptions => (TOptions)((EstimatorOptions)options with
        {
            Seed = Common.Seed,
            Threads = Common.Threads,
            Progress = Common.Progress,
            Normalize = this[MethodOption.Normalize] != 0,
        });
}

/// <summary>An estimator as the command, the sweeps and the contract tests know it.</summary>
internal sealed record Method(string Name, string Summary, IReadOnlyList<MethodOption> Options,
    Func<MethodSetup, IChannelEstimator> Factory)
{
    public IChannelEstimator Create(MethodSetup setup)
    {
        foreach ((string name, double value) in setup.Settings)
        {
            Option(name).Check(value);
        }

        return Factory(setup);
    }

    public MethodOption Option(string name) => Options.FirstOrDefault(option => option.Name == name)
        ?? throw new InvalidInputException(name, Options.Count == 0
            ? $"{Name} has no options, so remove '{name}'."
            : $"{Name} has no option '{name}'. {Suggestion.Among(name, Options.Select(option => option.Name))}");
}
