using System.CommandLine;
using System.Runtime.InteropServices;
using CpSbl.Files;

namespace CpSbl.Cli;

/// <summary>The entry point: the list of commands, and the running of one.</summary>
internal static class Program
{
    /// <summary>In the order of the help. A new command is its file under Commands and one line here.</summary>
    public static Subcommand[] Commands() =>
    [
        new DemoCommand(),
        new SimulateCommand(),
        new EstimateCommand(),
        new LearnCommand(),
        new InspectCommand(),
        new ConvertCommand(),
        new SweepCommand(),
        new ReportCommand(),
        new ReproduceCommand(),
        new ServeCommand(),
    ];

    /// <summary>Runs a command line and returns its exit status.</summary>
    public static int Run(
        Subcommand[] commands, string[] arguments, Terminal terminal, CancellationToken cancellationToken)
    {
        try
        {
            ParseResult parsed = Usage.Parse(commands, arguments);
            return parsed is { Action: null, CommandResult.Command: Subcommand command }
                ? command.Run(parsed, terminal, cancellationToken)
                : Usage.Explain(parsed, terminal);
        }
        catch (Exception fault)
        {
            (int status, string message) = Failure.Of(fault);
            terminal.Say($"cpsbl: {message}");
            return status;
        }
    }

    public static int RunOnConsole(string[] arguments)
    {
        // The first Ctrl-C lets the command stop in good order; a second ends the process at once.
        var interruption = new CancellationTokenSource();
        using var handler = PosixSignalRegistration.Create(PosixSignal.SIGINT, signal =>
        {
            signal.Cancel = !interruption.IsCancellationRequested;
            interruption.Cancel();
        });
        return Run(
            Commands(), arguments, new(Console.Out, Console.Error, !Console.IsErrorRedirected), interruption.Token);
    }

    private static int Main(string[] arguments) =>
        Precompiled.TryRun(arguments, out int status) ? status : RunOnConsole(arguments);
}
