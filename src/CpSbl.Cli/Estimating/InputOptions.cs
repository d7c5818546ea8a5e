using System.CommandLine;
using CpSbl.Files;

namespace CpSbl.Cli;

/// <summary>The files and the options that say how to understand them: the same for estimate and inspect.</summary>
internal sealed class InputOptions
{
    private readonly Argument<string[]> paths = new("FILE")
    {
        Description = "MAT, HDF5, NumPy, Octave or CSV files. A .npy or CSV file is the variable of its name: Y.npy.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<string[]> renames = new("--var")
    {
        HelpName = "Y=NAME",
        Description = "Your name for a variable, or a struct's field: Y=rx.data. 'H=' leaves H out. Repeatable.",
    };

    private readonly Option<string> side = new("--batch-axes")
    {
        HelpName = "leading|trailing",
        Description = "Where batch axes stand, in and out. By default they trail in MAT files and lead in others.",
    };

    private readonly Option<string> axes = new("--axes")
    {
        HelpName = "NAME,...",
        Description = "The axes of Y or H_ls as the file has them, from antennas, symbols, subcarriers, users, trials "
            + "and iq. P, H and the outputs follow that order.",
    };

    private readonly Dictionary<Role, Option<double?>> numbers = [];

    public InputOptions(Command command)
    {
        command.Add(paths);
        command.Add(renames);
        foreach (Role role in Role.All.Where(role => role.Rank == 0))
        {
            numbers[role] = new(role.Flag) { HelpName = "X", Description = $"Sets {role.Name}, the {role.Meaning}." };
            command.Add(numbers[role]);
        }

        command.Add(side);
        command.Add(axes);
    }

    public static void WriteHelp(TextWriter output)
    {
        var table = new Table("  name", "meaning", "when absent");
        foreach (Role role in Role.All)
        {
            table.Add($"  {role.Name}", role.Meaning, role.WhenAbsent);
        }

        output.WriteLine($"Variables of Y = sqrt(rho) W H P + E, in any letter case:\n{table}\n");
    }

    public string[] Paths(ParseResult line) => [.. line.GetRequiredValue(paths).Distinct()];

    public BatchAxes? Side(ParseResult line) => line.GetValue(side) switch
    {
        null => null,
        "leading" => BatchAxes.Leading,
        "trailing" => BatchAxes.Trailing,
        string other => throw new InvalidInputException($"--batch-axes is '{other}', but must be leading or trailing."),
    };

    public Axis[]? Axes(ParseResult line) => line.GetValue(axes) is { } text ? AxisNames.Parse(text, axes.Name) : null;

    public VariableSet Variables(ParseResult line, IReadOnlyList<DataFile> files)
    {
        IEnumerable<Variable> given = numbers.Keys.Where(role => line.GetValue(numbers[role]) is not null)
            .Select(role => new Variable(role, NumericArray.FromReal([line.GetValue(numbers[role]) ?? 0])));
        VariableSet variables =
            VariableSet.Find(files, line.GetValue(renames) ?? [], given) with { Axes = Axes(line) };
        return Side(line) is { } chosen ? variables.With(chosen) : variables;
    }
}
