using System.CommandLine;
using CpSbl.Files;

namespace CpSbl.Cli;

/// <summary><c>cpsbl inspect</c>: what files hold, and what estimate would make of them.</summary>
internal sealed class InspectCommand : Subcommand
{
    // Larger arrays are left packed unless they are used, since a workspace's may not all fit the limits together.
    private const int LargestUnusedChecked = 1 << 20;

    private readonly InputOptions inputs;

    public InspectCommand()
        : base(
            "inspect",
            "Show each variable of a file, and how estimate would understand it.",
            "cpsbl inspect pilots.mat",
            "cpsbl inspect run.mat --var Y=rx.data --var P=tx") => inputs = new(this);

    public override int Run(ParseResult line, Terminal terminal, CancellationToken cancellationToken)
    {
        DataFile[] files = [.. inputs.Paths(line).Select(ArrayFiles.Read)];
        _ = (inputs.Side(line), inputs.Axes(line));
        VariableSet? variables = null;
        string verdict;
        try
        {
            variables = inputs.Variables(line, files);
            var batch = ObservationBatch.Open(variables);
            variables = variables with { All = [.. variables.All.Where(each => batch.Shapes[each.Role] is not null)] };
            batch.Check(cancellationToken);
            verdict = Wording.Lines(Wording.Problem(batch));
            Doubts.About(batch).Append(PilotFit.Doubt(batch.Observation(0))).OfType<string>().ToList()
                .ForEach(terminal.Warn);
        }
        catch (InvalidInputException fault)
        {
            verdict = $"estimate would refuse this: {fault.Message}";
        }

        // A damaged file is an error; one that only makes no problem to estimate is not.
        string[] listings = [.. files.Select(file => Listing(file, variables))];
        terminal.Print(string.Join("\n\n", [.. listings, verdict]));
        return 0;
    }

    public override void WriteMoreHelp(TextWriter output) => InputOptions.WriteHelp(output);

    private static string Listing(DataFile file, VariableSet? variables)
    {
        var table = new Table("variable", "shape", "type", "value", "understood as");
        foreach ((string name, NumericArray array) in file.Arrays.Concat(file.Attributes))
        {
            Role? role = variables?.All.FirstOrDefault(v => v.File == file && v.StoredName == name)?.Role;
            if (role is not null || array.Count <= LargestUnusedChecked)
            {
                array.Load();
            }

            table.Add(
                name,
                array.ShapeText,
                array.TypeName,
                Value(array),
                role is null ? "not used" : $"{role.Name}: {role.Meaning}");
        }

        foreach ((string name, string text) in file.Texts)
        {
            table.Add(name, "", "text", text.Length > 24 ? $"{text[..21]}..." : text, "not used");
        }

        foreach ((string name, string reason) in file.Skipped)
        {
            table.Add(name, "", "", "", $"skipped: {reason}");
        }

        return $"{file.Path}: {file.Format}, in which batch axes {(file.BatchAxesTrail ? "trail" : "lead")}\n{table}";
    }

    private static string Value(NumericArray array) => array.Count == 1 && array.ToComplex() is [Complex value]
        ? $"{value.Real:G6}" + (array.IsComplex ? $"{(value.Imaginary < 0 ? "" : "+")}{value.Imaginary:G6}i" : "")
        : "";
}
