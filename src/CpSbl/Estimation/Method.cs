namespace CpSbl.Estimation;

/// <summary>An estimator as the command, the sweeps and the contract tests know it.</summary>
internal sealed record Method(
    string Name, string Summary, IReadOnlyList<Key> Options, Func<MethodSetup, IChannelEstimator> Factory)
{
    public IChannelEstimator Create(MethodSetup setup)
    {
        foreach ((string name, double value) in setup.Settings)
        {
            Option(name).Check(value);
        }

        return Factory(setup);
    }

    public Key Option(string name) =>
        Options.FirstOrDefault(option => option.Name == name) ?? throw new InvalidInputException(name, Unknown(name));

    private string Unknown(string name) => Options.Count == 0
        ? $"{Name} has no options, so remove '{name}'."
        : $"{Name} has no option '{name}'. {Suggestion.Among(name, Options.Select(option => option.Name))}";
}
