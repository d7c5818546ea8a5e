using System.CommandLine;
using CpSbl.Files;

namespace CpSbl.Cli;

/// <summary>The options that estimate and learn share, beside their inputs.</summary>
internal sealed class RunOptions
{
    private readonly Option<bool> opposite = new("--opposite-phase-sign")
    {
        Description = "For data whose phase is exp(+j k distance).",
    };

    private readonly Option<long?> seed = new("--seed")
    {
        HelpName = "S",
        Description = "Fixes every random choice; 0 by default.",
    };

    public RunOptions(Command command) => Array.ForEach<Option>([opposite, seed], command.Add);

    /// <summary>Refuses, before any work, a path that --plot could not write.</summary>
    public static void EnsureDrawable(string? picture, string[] sources)
    {
        if (picture is null)
        {
            return;
        }

        AtomicFile.EnsureWritable(picture, sources);
        if (!picture.EndsWith(".svg", StringComparison.OrdinalIgnoreCase))
        {
            throw new InvalidInputException($"Cannot write {picture}: --plot draws SVG, so end the name with .svg.");
        }
    }

    public bool OppositePhaseSign(ParseResult line) => line.GetValue(opposite);

    public long Seed(ParseResult line) => line.GetValue(seed) ?? 0;
}
