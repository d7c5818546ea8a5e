using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace CpSbl.Experiments;

/// <summary>The command line that starts a worker in each language.</summary>
internal static class Launcher
{
    /// <summary>The environment variable that names a worker's folder.</summary>
    public const string ExchangeVariable = "CPSBL_EXCHANGE";

    private const string StartScript = $"addpath(getenv('{ExchangeVariable}')); cpsbl_worker";

    // A sweep has a worker for each thread, and times every method on one.
    private static readonly string[] ThreadCounts =
        ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"];

    private static readonly Lazy<string?> PythonWithNumPy =
        new(() => OnPath("python3").Concat(OnPath("python")).FirstOrDefault(HasNumPy));

    /// <summary>The words that start cpsbl itself. Whoever hosts it in another program sets them.</summary>
    public static IReadOnlyList<string> ThisProgram { get; set; } =
        Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet"
            ? [Environment.ProcessPath!, Path.Join(AppContext.BaseDirectory, "CpSbl.Cli.dll")]
            : [Environment.ProcessPath!];

    /// <summary>MATLAB cannot read its standard input, so its worker, and Octave's, watches for a file.</summary>
    public static bool ReadsInput(Language language) => language is not (Language.Octave or Language.Matlab);

    public static ProcessStartInfo For(OwnCode code, string exchange)
    {
        string[] words = code.Language switch
        {
            Language.Python =>
                [Python(), "-B", "-u", Unpack("cpsbl_worker.py", exchange), .. code.Words, .. code.Options.Keys],
            Language.Octave =>
                [Interpreter("OCTAVE", "octave-cli", "octave"), "--no-history", "--quiet", "--eval", StartScript],
            Language.Matlab => [Interpreter("MATLAB", "matlab"), .. MatlabFlags(), "-batch", StartScript],
            Language.Dotnet when RuntimeFeature.IsDynamicCodeSupported =>
                [.. ThisProgram, "serve", .. code.Words, .. code.Options.Keys],
            Language.Dotnet => throw new InvalidInputException(
                "the Python package's command has no .NET to load it with; use the .NET tool or an archive."),
            _ => [Program(code.Words[0]), .. code.Words.Skip(1)],
        };
        var start = new ProcessStartInfo(words[0], words.Skip(1)) { WorkingDirectory = code.Folder };
        start.Environment[ExchangeVariable] = exchange;
        Array.ForEach(ThreadCounts, name => start.Environment.TryAdd(name, "1"));
        if (!ReadsInput(code.Language))
        {
            Unpack("cpsbl_worker.m", exchange);
            start.Environment["CPSBL_SOURCE"] = code.Words[0];
        }

        return start;
    }

    /// <summary>Every program of that name on the PATH, in its order.</summary>
    public static IEnumerable<string> OnPath(string name) =>
        from folder in (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
        where folder.Length > 0
        from extension in OperatingSystem.IsWindows() ? [".exe", ".cmd", ".bat", ""] : (string[])[""]
        let path = Path.GetFullPath(Path.Join(folder, name + extension))
        where CanRun(path)
        select path;

    private static bool CanRun(string path) => File.Exists(path)
        && (OperatingSystem.IsWindows() || (File.GetUnixFileMode(path) & UnixFileMode.UserExecute) > 0);

    private static string Program(string name) =>
        (Path.GetFileName(name) == name ? OnPath(name).FirstOrDefault() : CanRun(name) ? Path.GetFullPath(name) : null)
        ?? throw new InvalidInputException(File.Exists(name)
            ? $"{name} is not executable; chmod +x it, or put its interpreter first."
            : $"there is no program {name}; give its full path, or put it on the PATH.");

    private static string? Chosen(string language) =>
        Environment.GetEnvironmentVariable($"CPSBL_{language}") is { Length: > 0 } name ? Program(name) : null;

    private static string Interpreter(string language, params string[] names) =>
        Chosen(language) ?? names.SelectMany(OnPath).FirstOrDefault() ?? throw new InvalidInputException(
            $"{names[^1]} is not on the PATH; add it, or name it in the environment variable CPSBL_{language}.");

    private static string Python() => Chosen("PYTHON") ?? PythonWithNumPy.Value ?? throw new InvalidInputException(
        "no Python on the PATH has NumPy; install it, or name another in the environment variable CPSBL_PYTHON.");

    private static bool HasNumPy(string python)
    {
        const string Test = "import importlib.util, sys; sys.exit(importlib.util.find_spec('numpy') is None)";
        using Process probe =
            Process.Start(new ProcessStartInfo(python, ["-c", Test]) { RedirectStandardError = true })!;
        probe.StandardError.ReadToEnd();
        probe.WaitForExit();
        return probe.ExitCode == 0;
    }

    // On Windows the launcher would otherwise return at once.
    private static string[] MatlabFlags() =>
        OperatingSystem.IsWindows() ? ["-singleCompThread", "-wait"] : ["-singleCompThread"];

    private static string Unpack(string script, string folder)
    {
        using Stream source = typeof(Launcher).Assembly.GetManifestResourceStream(script)!;
        using FileStream copy = File.Create(Path.Join(folder, script));
        source.CopyTo(copy);
        return copy.Name;
    }
}
