using System.CommandLine.Parsing;

namespace CpSbl.Cli.Tests;

public sealed class ShellTests : IDisposable
{
    private readonly Workspace w = new();

    public static TheoryData<string> CommandNames => [.. Program.Commands().Select(command => command.Name)];

    public void Dispose() => w.Dispose();

    [Theory]
    [MemberData(nameof(CommandNames))]
    public void Every_help_ends_with_examples_that_parse(string name)
    {
        Assert.Contains($"Examples:{Environment.NewLine}  cpsbl {name}", w.Run($"{name} --help").Succeeds().Output);
        Assert.Equal(w.Run($"{name} --help"), w.Run($"help {name}"));
        Assert.All(
            Program.Commands().Single(command => command.Name == name).Examples,
            example => Assert.Empty(
                Usage.Parse(Program.Commands(), [.. CommandLineParser.SplitCommandLine(example).Skip(1)]).Errors));
    }

    [Theory]
    [InlineData("", "Name a command")]
    [InlineData("estmate", "Did you mean 'estimate'?")]
    [InlineData("estimate a.npz --out b.npz --mehtod ls", "Did you mean '--method'?")]
    [InlineData("estimate a.npz", "--out")]
    [InlineData("estimate --out b.npz", "needs FILE")]
    [InlineData("estimate a.npz --out b.npz --seed x", "--seed is 'x', but must be a whole number")]
    [InlineData("estimate a.npz --out b.npz --rho 1,5", "--rho is '1,5', but must be a number")]
    [InlineData("estimate a.npz --out b.npz --threads 0", "threads")]
    [InlineData("estimate a.npz --out b.npz --method lss", "Did you mean 'ls'?")]
    [InlineData("estimate a.npz --out b.npz --method ls --option x=1", "neither an option of ls nor a variable")]
    [InlineData("estimate a.npz --out b.npz --option carier_hz=1", "Did you mean 'carrier_hz'?")]
    [InlineData("estimate a.npz --out b.npz --option fc=1", "Did you mean 'carrier_hz'?")]
    [InlineData("estimate a.npz --out b.npz --option rho=1", "rho is a variable")]
    [InlineData("estimate a.npz --out b.npz --step-size 1", "--option step_size=X")]
    [InlineData("estimate a.npz --out b.npz --method cp-sbl --option iterations=2.5", "whole number")]
    [InlineData("estimate a.npz --out b.npz --method cp-sbl --option normalize", "like normalize=true")]
    [InlineData("inspect ~/none.mat", "no such file")]
    public void A_mistake_in_usage_ends_with_2_and_the_mend(string commandLine, string phrase) =>
        w.Run(commandLine).IsRefused(phrase);

    [Fact]
    public void Progress_in_a_log_is_silent_at_first_and_then_ever_rarer()
    {
        using var log = new StringWriter { NewLine = "\n" };
        var clock = new Clock();
        using var progress =
            new ProgressLine(new(TextWriter.Null, log, isInteractive: false), "work", start: 0.5, clock);
        for (; clock.Seconds < 25; clock.Seconds++)
        {
            progress.Report(0.5 + (clock.Seconds / 128.0));
        }

        Assert.Equal(
            "work: 53%, 59 s left\nwork: 57%, 54 s left\nwork: 61%, 49 s left\nwork: 67%, 41 s left\n", log.ToString());
    }

    [Fact]
    public void Progress_on_a_screen_gives_way_to_other_lines()
    {
        using var screen = new StringWriter { NewLine = "\n" };
        var (terminal, clock) = (new Terminal(screen, screen, isInteractive: true), new Clock());
        using var progress = new ProgressLine(terminal, "work", clock: clock);
        clock.Seconds = 100;
        progress.Report(0.25);
        terminal.Print("a\u001b[2J");
        const string Bar = "work [######                  ] 25%, 5 min 0 s left";
        Assert.Equal($"\r{Bar}\r\r{new string(' ', Bar.Length)}\ra\\x1b[2J\n", screen.ToString());
    }

    [Fact]
    public void Work_that_reports_nothing_is_never_silent_for_a_minute()
    {
        using var log = new StringWriter { NewLine = "\n" };
        var clock = new Clock();
        using (new ProgressLine(new(TextWriter.Null, log, isInteractive: false), "work", clock: clock))
        {
            for (; clock.Seconds < 3600; clock.Seconds++)
            {
                clock.Tick();
            }
        }

        string[] lines = log.ToString().Split('\n');
        Assert.Equal(["work: 5 s so far", "work: 10 s so far"], lines[..2]);
        Assert.InRange(lines.Length, 60, 80);

        clock.Seconds *= 2;
        clock.Tick();
        Assert.Equal(lines, log.ToString().Split('\n'));
    }

    private sealed class Clock : TimeProvider
    {
        public Action Tick { get; private set; } = () => { };

        public long Seconds { get; set; }

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => Seconds;

        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
        {
            Tick = () => callback(state);
            return base.CreateTimer(callback, state, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
        }
    }
}
