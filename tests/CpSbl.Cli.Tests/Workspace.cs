namespace CpSbl.Cli.Tests;

/// <summary>A temporary folder, and the command run in this process.</summary>
internal sealed class Workspace : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("cpsbl-test-");

    /// <summary>The names of the files in the folder, sorted.</summary>
    public string[] Files => [.. folder.GetFiles().Select(file => file.Name).Order()];

    /// <summary>The full path of a name in the folder.</summary>
    public string this[string name] => Path.Combine(folder.FullName, name);

    /// <summary>Runs words that are split at spaces, and in which <c>~/</c> stands for the folder.</summary>
    public Outcome Run(string commandLine, CancellationToken cancellationToken = default)
    {
        string[] words = [.. commandLine.Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(word => word.Replace("~/", folder.FullName + Path.DirectorySeparatorChar))];
        using StringWriter output = new(), error = new();
        int status =
            Program.Run(Program.Commands(), words, new(output, error, isInteractive: false), cancellationToken);
        return new(status, output.ToString(), error.ToString());
    }

    public void Dispose() => folder.Delete(recursive: true);
}

/// <summary>How a command ended, and what it wrote.</summary>
internal sealed record Outcome(int Status, string Output, string Error)
{
    public Outcome Succeeds()
    {
        Assert.True(Status == 0, $"Exit status {Status}: {Error}");
        return this;
    }

    /// <summary>Asserts exit status 2, no results, and a message that holds each phrase.</summary>
    public void IsRefused(params string[] phrases)
    {
        Assert.True(Status == 2, $"Exit status {Status}: {Error}");
        Assert.Empty(Output);
        Assert.All(phrases, phrase => Assert.True(Error.Contains(phrase), $"'{phrase}' is not in: {Error}"));
    }
}
