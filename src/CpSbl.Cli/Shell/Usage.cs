using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;

namespace CpSbl.Cli;

/// <summary>Parses a command line, refuses a mistyped one, and prints help.</summary>
internal static class Usage
{
    private const string Summary = "Estimates the radio channel of a very large antenna array from a few noisy pilots.";

    public static ParseResult Parse(IReadOnlyList<Subcommand> commands, IReadOnlyList<string> arguments)
    {
        var root = new Command("cpsbl", Summary) { new HelpOption(), new VersionOption() };
        foreach (Subcommand command in commands)
        {
            root.Add(command);
        }

        if (arguments is ["help", ..])
        {
            arguments = [.. arguments.Skip(1), "--help"];
        }

        // A file's name may start with @.
        var configuration = new ParserConfiguration { ResponseFileTokenReplacer = null, EnablePosixBundling = false };
        ParseResult parsed = root.Parse(arguments, configuration);
        Command chosen = parsed.CommandResult.Command;
        if (chosen == root && parsed.UnmatchedTokens is [string word, ..])
        {
            throw new InvalidInputException(
                $"There is no command '{word}'. "
                + Suggestion.Among(word, commands.Where(command => !command.Hidden).Select(command => command.Name)));
        }

        string? fault = UnknownOption(parsed, arguments) ?? FirstError(parsed) ?? DecimalComma(parsed);
        if (fault is not null && parsed.Action is not HelpAction)
        {
            throw new InvalidInputException($"{fault} See 'cpsbl {(chosen == root ? "" : $"{chosen.Name} ")}--help'.");
        }

        return parsed;
    }

    /// <summary>Prints the help or the version that was asked for.</summary>
    public static int Explain(ParseResult parsed, Terminal terminal)
    {
        parsed.Invoke(new() { Output = terminal.Output, EnableDefaultExceptionHandler = false });
        if (parsed.Action is HelpAction)
        {
            var command = parsed.CommandResult.Command as Subcommand;
            command?.WriteMoreHelp(terminal.Output);
            terminal.Output.WriteLine("Examples:");
            foreach (string example in command?.Examples ?? ["cpsbl demo", "cpsbl estimate --help"])
            {
                terminal.Output.WriteLine($"  {example}");
            }
        }

        return 0;
    }

    // The parser takes a mistyped option for a file's name, wherever one could stand.
    private static string? UnknownOption(ParseResult parsed, IReadOnlyList<string> arguments)
    {
        Command command = parsed.CommandResult.Command;
        string? typed = parsed.CommandResult.Children.OfType<ArgumentResult>()
            .SelectMany(argument => argument.Tokens.Select(token => token.Value))
            .Concat(parsed.UnmatchedTokens)
            .Intersect(arguments.TakeWhile(argument => argument != "--"))
            .FirstOrDefault(word => word.StartsWith('-'))?.Split('=')[0];
        string[] known = [.. command.Options.Where(option => !option.Hidden).Select(option => option.Name), "--help"];
        return typed is null ? null : $"{command.Name} has no option '{typed}'. "
            + ((command as Subcommand)?.MendFor(typed) ?? Suggestion.Among(typed, known));
    }

    private static string? FirstError(ParseResult parsed) => parsed.Errors switch
    {
        [] => null,
        _ when parsed.CommandResult.Command is not Subcommand => "Name a command, such as 'demo' or 'estimate'.",
        [{ SymbolResult: OptionResult { Tokens: [Token value] } result } error, ..]
            when error.Message.Contains("'System.", StringComparison.Ordinal) =>
            $"{result.Option.Name} is '{value.Value}', but must be {Expected(result.Option.ValueType)}.",
        [{ SymbolResult: ArgumentResult { Tokens: [] } result }, ..] =>
            $"{parsed.CommandResult.Command.Name} needs {result.Argument.Name}.",
        [ParseError error, ..] => error.Message,
    };

    // The parser would read 0,1 as 1.
    private static string? DecimalComma(ParseResult parsed) => parsed.CommandResult.Children.OfType<OptionResult>()
        .Where(result => result.Option is Option<double?> or Option<double>)
        .SelectMany(result => result.Tokens
            .Where(token => token.Value.Contains(','))
            .Select(token => $"{result.Option.Name} is '{token.Value}', but must be {Expected(typeof(double))}."))
        .FirstOrDefault();

    private static string Expected(Type type) => Type.GetTypeCode(Nullable.GetUnderlyingType(type) ?? type) switch
    {
        TypeCode.Int32 or TypeCode.Int64 => "a whole number",
        TypeCode.Boolean => "true or false",
        _ => "a number, such as 0.5 or 28e9",
    };
}
