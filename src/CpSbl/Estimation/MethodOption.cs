namespace CpSbl;

/// <summary>The kinds of value that a method's option takes. All are held as numbers: a switch is 0 or 1.</summary>
internal enum OptionKind
{
    Switch,
    Integer,
    Real,
}

/// <summary>An option as the command and experiment files name it, with its declared range.</summary>
internal sealed record MethodOption(
    string Name, OptionKind Kind, double Default, double Least, double Most, string Summary)
{
    public static MethodOption Normalize { get; } = new(
        "normalize", OptionKind.Switch, 1, 0, 1, "scale users to unit power and atoms to unit norm while estimating");

    private string Range => Kind switch
    {
        OptionKind.Switch => "true or false",
        OptionKind.Integer => $"a whole number from {Least} to {Most}",
        _ => $"a number from {Least} to {Most}",
    };

    public double Check(double value) =>
        value >= Least && value <= Most && (Kind == OptionKind.Real || double.IsInteger(value))
            ? value
            : throw new InvalidInputException(Name, $"The option {Name} is {value}; it must be {Range}.");
}
