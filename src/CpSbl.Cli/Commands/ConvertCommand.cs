using System.CommandLine;
using CpSbl.Files;

namespace CpSbl.Cli;

/// <summary><c>cpsbl convert</c>: the same variables in another format.</summary>
internal sealed class ConvertCommand : Subcommand
{
    private readonly Argument<string> input = new("IN") { Description = "A MAT, HDF5, NumPy, Octave or CSV file." };
    private readonly Argument<string> output = new("OUT") { Description = "A .mat, .npz, .h5, .npy or .csv file." };
    private readonly Option<string[]> picks = new("--var")
    {
        HelpName = "[NEW=]NAME",
        Description = "Keep only this variable, under a new name if one is given. Repeatable.",
    };

    public ConvertCommand()
        : base(
            "convert",
            "Write a file's variables in another format, keeping names, shapes and values.",
            "cpsbl convert pilots.mat pilots.npz",
            "cpsbl convert estimate.npz channel.csv --var H_hat")
    {
        Add(input);
        Add(output);
        Add(picks);
    }

    public override int Run(ParseResult line, Terminal terminal, CancellationToken cancellationToken)
    {
        (string source, string path) = (line.GetRequiredValue(input), line.GetRequiredValue(output));
        ArrayFiles.EnsureWritable(path, source);
        DataFile file = ArrayFiles.Read(source);
        string[] picked = [.. (line.GetValue(picks) ?? []).Distinct()];
        IReadOnlyList<NamedArray> arrays = picked.Length == 0
            ? [.. file.Arrays, .. ArrayFiles.HoldsOneArray(path) ? [] : file.AttributesAsArrays()]
            : [.. picked.Select(pick => Pick(file, pick))];
        if (arrays.Count == 0)
        {
            throw new InvalidInputException($"{source} has no numeric array to convert. It holds {file.Contents}.");
        }

        if (picked.Length > 0 && arrays.DistinctBy(array => array.Name).Count() < arrays.Count)
        {
            throw new InvalidInputException("--var gives two arrays the same name; rename one with NEW=NAME.");
        }

        ArrayFiles.Write(path, arrays, picked.Length == 0 ? file.Texts : []);
        foreach ((string name, string reason) in picked.Length == 0 ? file.Skipped : [])
        {
            terminal.Warn($"'{name}' is left out: it is {reason}.");
        }

        foreach (string warning in arrays.Select(variable => variable.Warning).OfType<string>())
        {
            terminal.Warn(warning);
        }

        if (file.BatchAxes != ArrayFiles.BatchAxesOf(path) && arrays.Any(IsBatchOfPilots))
        {
            string side = file.BatchAxesTrail ? "trailing" : "leading";
            terminal.Say($"Shapes are kept, so estimate reads {path} with --batch-axes {side}.");
        }

        DataFile written = file with { Arrays = arrays, Attributes = [], Texts = [], Skipped = [] };
        terminal.Print($"wrote {path}: {written.Contents}");
        return 0;
    }

    private static bool IsBatchOfPilots(NamedArray variable) =>
        variable.Array.Rank > 2 && variable.Name.Equals(Role.Received.Name, StringComparison.OrdinalIgnoreCase);

    private static NamedArray Pick(DataFile file, string pick) =>
        pick.Split('=', 2) is [{ Length: > 0 } newName, string name]
            ? file.Require(name) with { Name = newName }
            : file.Require(pick);
}
