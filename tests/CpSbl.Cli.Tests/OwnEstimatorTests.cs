using CpSbl.Experiments;

namespace CpSbl.Cli.Tests;

/// <summary>Least squares for orthogonal pilots of modulus 1, written with the public types alone.</summary>
public sealed class OutsideEstimator(AntennaArray array, double shrinkBy = 1) : IChannelEstimator
{
    public ChannelEstimate Estimate(PilotObservation observation, CancellationToken cancellationToken = default)
    {
        Console.WriteLine($"done with {array.Count} antennas");
        ComplexMatrix pilots = shrinkBy > 0 ? observation.Pilots : throw new ArithmeticException("singular, alas");
        return new(
            observation, [.. observation.Received.Select(y => shrinkBy / pilots.Columns * (y * pilots.Adjoint()))]);
    }
}

public sealed class OwnEstimatorTests : IDisposable
{
    private static readonly string Own = $"dotnet = '{typeof(OutsideEstimator).Assembly.Location}:OutsideEstimator'";

    private readonly Workspace workspace = new();

    public OwnEstimatorTests() =>
        Launcher.ThisProgram = [Environment.ProcessPath!, typeof(Program).Assembly.Location];

    public void Dispose() => workspace.Dispose();

    [Fact]
    public void An_outside_class_ties_with_ls_and_its_faults_are_counted()
    {
        Outcome outcome = Sweep(
            $"'ls', {{ label = 'mine', {Own} }}, {{ label = 'bad', {Own}, shrink_by = 0 }}",
            "subcarriers = 3\nbandwidth_hz = 1e6").Succeeds();
        string[] rows = File.ReadAllLines(workspace["out/results.csv"]);
        Assert.Equal(rows[1].Replace("ls,", "mine,"), rows[2]);
        Assert.Contains("mine: done with 8 antennas", outcome.Error);
        Assert.Contains(
            "bad,2,\"ArithmeticException: singular, alas\"", File.ReadAllText(workspace["out/failures.csv"]));
    }

    [Theory]
    [InlineData("{ python = 'none.py:f' }", "There is no file")]
    [InlineData("{ python = 'mine.py' }", "must be like \"mine.py:estimate\"")]
    [InlineData("{ python = 'mine.py:f', octave = 'mine.m' }", "Both python and octave")]
    [InlineData("{ python = 'mine.py:f', H = 1 }", "H is a variable")]
    [InlineData("{ python = 'mine.py:f', a = [[1]] }", "a list of numbers")]
    [InlineData("{ python = 'mine.py:f', timeout_s = 0 }", "timeout_s is 0")]
    [InlineData("{ python = 'mine.py:f', sources = ['none.pt'] }", "none.pt")]
    [InlineData("{ pyhton = 'mine.py:f' }", "one of python, octave")]
    [InlineData("{ command = 'run me' }", "must be a list")]
    [InlineData("{ command = ['no-such-program'] }", "there is no program no-such-program")]
    public void A_table_that_cannot_run_is_refused_before_the_folder_is_made(string method, string phrase)
    {
        File.WriteAllText(workspace["mine.py"], "");
        Sweep(method).IsRefused(phrase);
        Assert.False(Directory.Exists(workspace["out"]));
    }

    [Fact]
    public void An_estimate_of_the_wrong_shape_cannot_be_built()
    {
        var observation =
            new PilotObservation(new ComplexMatrix(8, 4), Pilots.Dft(2, 4)) { TimesSeconds = [0, 1, 2, 3] };
        ComplexMatrix[] channels = [.. Enumerable.Range(0, 4).Select(_ => new ComplexMatrix(8, 2))];
        Assert.Same(channels[3], new ChannelEstimate(observation, channels).ChannelAt(0, 3));
        Assert.Throws<ArgumentException>(() => new ChannelEstimate(observation, channels[..1]));
        Assert.Throws<ArgumentException>(
            () => new ChannelEstimate(observation, channels, [.. channels.Select(_ => new double[2, 8])]));
    }

    private Outcome Sweep(string methods, string scenario = "")
    {
        File.WriteAllText(
            workspace["s.toml"], $"trials = 3\nmethods = [{methods}]\n[scenario]\nantennas = 8\n{scenario}");
        return workspace.Run("sweep ~/s.toml --out ~/out --threads 1");
    }
}
