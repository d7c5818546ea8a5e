using System.Collections.Concurrent;
using System.Security.Cryptography;

namespace CpSbl.Experiments;

/// <summary>The files that a scenario names, relative to one folder. Each is read once, however many points use it.</summary>
internal sealed class InputFiles(string folder = "")
{
    private readonly ConcurrentDictionary<(string Path, string View), object> loaded = new();

    /// <summary>Accepts Windows' backslashes everywhere, so that an experiment can move to a cluster.</summary>
    public string Resolve(string name) => Path.Combine(folder, File.Exists(Path.Combine(folder, name)) ? name : name.Replace('\\', '/'));

    /// <summary>Reads the file that a key names; <paramref name="view"/> tells apart different readings of it.</summary>
    public T Read<T>(Key key, string name, string view, Func<string, T> read)
        where T : class
    {
        try
        {
            return (T)loaded.GetOrAdd((Resolve(name), $"{key.Name} {view}"), file => read(file.Path));
        }
        catch (InvalidInputException fault) when (ScenarioKeys.All.All(known => known.Name != fault.Variable))
        {
            throw new InvalidInputException(key.Name, fault.Message);
        }
    }

    public string Fingerprint(Key key, string name) => Read(key, name, "hash", path =>
    {
        using FileStream stream = File.OpenRead(path);
        return $"sha256:{Convert.ToHexStringLower(SHA256.HashData(stream))}";
    });
}
