using System.CommandLine;

namespace CpSbl.Cli;

/// <summary>One command of the tool. Its constructor adds its arguments and options.</summary>
/// <param name="name">What the user types.</param>
/// <param name="summary">One sentence, for the list of commands.</param>
/// <param name="examples">Whole command lines, which end the command's help.</param>
internal abstract class Subcommand(string name, string summary, params string[] examples) : Command(name, summary)
{
    public IReadOnlyList<string> Examples => examples;

    /// <summary>
    /// Does the work and returns the exit status. Bad input is an <see cref="InvalidInputException"/>.
    /// </summary>
    public abstract int Run(ParseResult line, Terminal terminal, CancellationToken cancellationToken);

    /// <summary>What to type in place of an option that this command lacks, if it is more than a typo.</summary>
    public virtual string? MendFor(string unknownOption) => null;

    /// <summary>Writes any sections of the help that come between the options and the examples.</summary>
    public virtual void WriteMoreHelp(TextWriter output)
    {
    }
}
