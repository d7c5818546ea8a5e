using System.Collections.Concurrent;

namespace CpSbl.Experiments;

/// <summary>
/// The files that a scenario names, relative to one folder. Each is read once, however many points use it.
/// </summary>
internal sealed class InputFiles
{
    private readonly ConcurrentDictionary<(string Path, string View), object> loaded = new();
    private readonly string folder;

    public InputFiles(string folder = "") => (this.folder, Generators) = (folder, new(this));

    public string Folder => Path.GetFullPath(folder.Length > 0 ? folder : ".");

    public Generators Generators { get; }

    public static string HashOf(string path)
    {
        // On Windows, a table that is open in Excel can be read only by one who lets Excel write.
        using Stream stream = File.Exists(path)
            ? new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete)
            : throw new InvalidInputException($"There is no file {path}.");
        return $"sha256:{Sha256.Of(stream)}";
    }

    /// <summary>The full path of a file that exists; null for any other word.</summary>
    public string? Find(string name) => !name.Contains('\0') && Resolve(name) is var path && File.Exists(path)
        ? Path.GetFullPath(path)
        : null;

    /// <summary>
    /// A name may start with ~/ or $VARIABLE/ and may have Windows' backslashes, so that an experiment can move
    /// between machines.
    /// </summary>
    public string Resolve(string name)
    {
        string literal = Path.Combine(folder, name);
        return File.Exists(literal) ? literal : Path.Combine(folder, name.Replace('\\', '/').Split('/', 2) switch
        {
            ["~", string rest] => Path.Join(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), rest),
            [['$', _, ..] variable, string rest] => Path.Join(FolderIn(variable[1..].Trim('{', '}'), name), rest),
            string[] parts => string.Join('/', parts),
        });
    }

    /// <summary>
    /// Reads the file that a key names; <paramref name="view"/> tells apart different readings of it.
    /// </summary>
    public T Read<T>(Key key, string name, string view, Func<string, T> read)
        where T : class
    {
        try
        {
            return (T)loaded.GetOrAdd((Resolve(name), $"{key.Name} {view}"), file => read(file.Path));
        }
        catch (InvalidInputException fault) when (ScenarioKeys.All.All(known => known.Name != fault.Variable))
        {
            throw key.Fault(fault.Message);
        }
    }

    public string Fingerprint(Key key, string name) => Read(key, name, "hash", HashOf);

    private static string FolderIn(string variable, string name) =>
        Environment.GetEnvironmentVariable(variable) is { Length: > 0 } value
            ? Path.GetFullPath(value)
            : throw new InvalidInputException($"{name} needs the environment variable {variable}, which is not set.");
}
