using System.Globalization;

namespace CpSbl;

/// <summary>
/// The kinds of value in a setting. Numbers are held as double, switches as bool, and the rest as string.
/// </summary>
internal enum KeyKind
{
    Integer,
    Real,
    Switch,
    Text,
    File,
}

/// <summary>
/// A setting of a method, a scenario or an experiment, as files name it. The command's flag has hyphens for the
/// underscores.
/// </summary>
internal record Key(string Name, KeyKind Kind, string Summary)
{
    /// <summary>A method's option: a number with a default and a range.</summary>
    public Key(string name, KeyKind kind, double preset, double least, double most, string summary)
        : this(name, kind, summary) =>
        (Default, Range) = (kind == KeyKind.Switch ? preset != 0 : preset, (least, most));

    /// <summary>Null when the key is optional, or its default follows from other keys as the summary says.</summary>
    public object? Default { get; init; }

    public double DefaultNumber => AsNumber(Default!);

    public (double Least, double Most) Range { get; init; } = (double.MinValue, double.MaxValue);

    /// <summary>The words that a text may be; any text when empty.</summary>
    public IReadOnlyList<string> Choices { get; init; } = [];

    /// <summary>Whether a whole number may stand for the text of its digits.</summary>
    public bool TakesCount { get; init; }

    /// <summary>The title of a figure's axis.</summary>
    public string Caption { get; init; } = Name;

    private string Expected => Kind switch
    {
        KeyKind.Integer => $"a whole number from {Range.Least} to {Range.Most}",
        KeyKind.Real => $"a number from {Range.Least:G6} to {Range.Most:G6}",
        KeyKind.Switch => "true or false",
        KeyKind.File => "the name of a file",
        _ => Choices.Count > 0 ? $"one of {string.Join(", ", Choices)}" : "one line of text, not empty",
    };

    /// <summary>A value as tables and messages show it.</summary>
    public static string Show(object value) => value switch
    {
        bool on => on ? "true" : "false",
        double number => (number + 0.0).ToString("R", CultureInfo.InvariantCulture),
        _ => value.ToString()!,
    };

    /// <summary>A held value as methods take it: a switch is 0 or 1.</summary>
    public static double AsNumber(object value) => value is bool on ? (on ? 1 : 0) : (double)value;

    /// <summary>An error that lies in this key's value.</summary>
    public InvalidInputException Fault(string message) => new(Name, message);

    /// <summary>Reads a value typed on the command line.</summary>
    public object Parse(string text) => Check(Kind switch
    {
        KeyKind.Integer or KeyKind.Real or KeyKind.Switch
            when double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) => number,
        KeyKind.Switch when bool.TryParse(text, out bool on) => on,
        _ => text,
    });

    /// <summary>The number, if it is in the key's range.</summary>
    public double Check(double number) => AsNumber(Check((object)number));

    /// <summary>The value in its held form, if it is of the key's kind and in its range.</summary>
    public object Check(object value) => (Kind, value) switch
    {
        (KeyKind.Integer or KeyKind.Real, long whole) => Check((object)(double)whole),
        (KeyKind.Integer or KeyKind.Real, double number)
            when number >= Range.Least && number <= Range.Most
                && (Kind == KeyKind.Real || double.IsInteger(number)) => number,
        (KeyKind.Switch, bool) => value,
        (KeyKind.Switch, 0.0 or 1.0) => value is 1.0,
        (KeyKind.Text, long or double) when TakesCount => Show(value),
        (KeyKind.Text, string text) when Choices.Count > 0 =>
            Choices.FirstOrDefault(choice => choice.Equals(text.Trim(), StringComparison.OrdinalIgnoreCase))
            ?? throw Fault($"{Name} cannot be '{text}'. {Suggestion.Among(text, Choices)}"),
        (KeyKind.Text or KeyKind.File, string text)
            when !string.IsNullOrWhiteSpace(text) && !text.Any(char.IsControl) => text,
        _ => throw Fault(
            $"{Name} is {(value is string ? $"the text '{value}'" : Show(value))}; it must be {Expected}."),
    };
}
