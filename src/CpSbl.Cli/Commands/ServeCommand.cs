using System.CommandLine;
using CpSbl.Experiments;

namespace CpSbl.Cli;

/// <summary><c>cpsbl serve</c>: what a sweep starts, to run a user's .NET class in a process of its own.</summary>
internal sealed class ServeCommand : Subcommand
{
    private readonly Argument<string> assembly = new("ASSEMBLY");
    private readonly Argument<string> type = new("CLASS");
    private readonly Argument<string[]> options = new("OPTION");

    public ServeCommand()
        : base("serve", "Serve a .NET estimator to a sweep.", "cpsbl serve Mine.dll MyEstimator")
    {
        Hidden = true;
        Array.ForEach<Argument>([assembly, type, options], Add);
    }

    public override int Run(ParseResult line, Terminal terminal, CancellationToken cancellationToken)
    {
        string folder = Environment.GetEnvironmentVariable(Launcher.ExchangeVariable)
            ?? throw new InvalidInputException("serve is started by sweep; name your class in an experiment.");
        TextReader requests = Console.In;
        Console.SetIn(TextReader.Null);
        DotnetWorker.Serve(
            line.GetValue(assembly)!, line.GetValue(type)!, line.GetValue(options) ?? [], folder, requests);
        return 0;
    }
}
