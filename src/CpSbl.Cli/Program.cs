using System.CommandLine;
using System.Runtime.InteropServices;

namespace CpSbl.Cli;

/// <summary>The entry point: the list of commands, and the exit status of each way in which one can end.</summary>
internal static class Program
{
    private const int Failed = 1;
    private const int BadInput = 2;
    private const int Interrupted = 130;

    /// <summary>In the order of the help. A new command is its file under Commands and one line here.</summary>
    public static Subcommand[] Commands() =>
    [
        new DemoCommand(),
        new SimulateCommand(),
        new EstimateCommand(),
        new InspectCommand(),
        new ConvertCommand(),
        new SweepCommand(),
        new ReportCommand(),
        new ReproduceCommand(),
    ];

    /// <summary>Runs a command line and returns its exit status.</summary>
    public static int Run(IReadOnlyList<string> arguments, Terminal terminal, CancellationToken cancellationToken)
    {
        try
        {
            ParseResult parsed = Usage.Parse(Commands(), arguments);
            return parsed is { Action: null, CommandResult.Command: Subcommand command }
                ? command.Run(parsed, terminal, cancellationToken)
                : Usage.Explain(parsed, terminal);
        }
        catch (Exception thrown)
        {
            Exception fault = thrown is AggregateException many ? many.Flatten().InnerExceptions[0] : thrown;
            (int status, string message) = fault switch
            {
                OperationCanceledException => (Interrupted, "interrupted."),
                InvalidInputException => (BadInput, fault.Message),
                IOException or UnauthorizedAccessException => (Failed, fault.Message),
                OutOfMemoryException => (Failed, "out of memory. Use fewer --threads, or a smaller problem."),
                _ when Environment.GetEnvironmentVariable("CPSBL_TRACE") is "1" => (Failed, fault.ToString()),
                _ => (Failed, $"internal error: {fault.Message} (Set CPSBL_TRACE=1 to see where.)"),
            };
            terminal.Say($"cpsbl: {message}");
            return status;
        }
    }

    private static int Main(string[] arguments)
    {
        // The first Ctrl-C lets the command stop in good order; a second ends the process at once.
        var interruption = new CancellationTokenSource();
        using var handler = PosixSignalRegistration.Create(PosixSignal.SIGINT, signal =>
        {
            signal.Cancel = !interruption.IsCancellationRequested;
            interruption.Cancel();
        });
        return Run(arguments, new(Console.Out, Console.Error, !Console.IsErrorRedirected), interruption.Token);
    }
}
