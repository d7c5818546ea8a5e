using System.Text.Encodings.Web;
using System.Text.Json;
using CpSbl.Files;

namespace CpSbl.Experiments;

/// <summary>A sweep on disk: its manifest, the logs of its trials, and the tables that follow from them.</summary>
internal sealed class SweepFolder
{
    private const string ManifestName = "sweep.json";
    private const string TrialsName = "trials";

    private SweepFolder(string path, Manifest manifest) => (Path, Manifest) = (path, manifest);

    public string Path { get; }

    public Manifest Manifest { get; }

    /// <summary>The path of a file in the folder.</summary>
    public string this[string name] => System.IO.Path.Combine(Path, name);

    public static bool IsAt(string path) => File.Exists(System.IO.Path.Combine(path, ManifestName));

    public static SweepFolder Open(string path) => IsAt(path)
        ? new(path, ReadManifest(System.IO.Path.Combine(path, ManifestName)))
        : throw new InvalidInputException(
            $"{path} is not a sweep's folder, since it has no {ManifestName}; name the --out of a sweep.");

    /// <summary>Starts a folder for an experiment, or takes up one that holds the same experiment.</summary>
    public static SweepFolder Begin(string path, Manifest manifest)
    {
        var folder = new SweepFolder(path, manifest);
        if (File.Exists(folder[ResultTables.ResultsName]) && !IsAt(path) && !folder.Logs().Any())
        {
            throw new InvalidInputException(
                $"{path} holds a {ResultTables.ResultsName} that no sweep wrote; choose another folder for --out.");
        }

        Manifest? stored = IsAt(path) ? Open(path).Manifest : null;
        if (stored is not null && stored.Fingerprint != manifest.Fingerprint)
        {
            IEnumerable<string> changes =
                from key in stored.Identity.Keys.Union(manifest.Identity.Keys)
                let was = stored.Identity.GetValueOrDefault(key, "not set")
                let now = manifest.Identity.GetValueOrDefault(key, "not set")
                where was != now
                select $"\n  {key}: was {was}, is now {now}";
            throw new InvalidInputException(
                $"{path} holds the trials of a different experiment. Choose another --out, or undo the change:"
                + string.Concat(changes));
        }

        // Where the manifest was lost, another experiment's must not take its place.
        folder.Logs().ToList().ForEach(log => folder.ProgramOf(log));
        AtomicFile.CreateFolder(path);
        AtomicFile.CreateFolder(folder[TrialsName]);
        ResultTables.EnsureWritable(folder);
        AtomicFile.Write(folder[ManifestName], stream =>
        {
            using var writer = new Utf8JsonWriter(
                stream,
                new() { Indented = true, NewLine = "\n", Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });
            JsonSerializer.Serialize(writer, manifest, StoredJson.Default.Manifest);
        });
        return folder;
    }

    /// <summary>A log of this process's own. Its name tells the experiment and the program's version.</summary>
    public TrialLog NewLog() => new(() => new FileStream(
        System.IO.Path.Combine(
            this[TrialsName], $"{Manifest.Fingerprint}_{Manifest.ThisProgram}_{Guid.CreateVersion7():N}.log"),
        FileMode.CreateNew, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0));

    /// <summary>Every stored trial, whichever process ran it.</summary>
    public SweepResults Load()
    {
        var results = new SweepResults(Manifest);
        foreach (string log in Logs())
        {
            results.Programs.Add(ProgramOf(log));
            foreach (TrialRecord? record in TrialLog.Read(log))
            {
                results.Add(record);
            }
        }

        return results;
    }

    /// <summary>Brings the tables up to date with the stored trials.</summary>
    public SweepResults WriteTables()
    {
        SweepResults results = Load();
        ResultTables.Write(results, this);

        // The last shard may have ended meanwhile, and its whole tables must not be left overwritten by these.
        return !results.IsComplete && Load().IsComplete ? WriteTables() : results;
    }

    private static Manifest ReadManifest(string path)
    {
        try
        {
            using JsonDocument document = JsonDocument.Parse(TextDecoding.ReadFile(path));
            int format = document.RootElement.GetProperty("format").GetInt32();
            Manifest manifest = format <= Manifest.CurrentFormat
                ? document.Deserialize(StoredJson.Default.Manifest)!
                : throw new InvalidInputException(
                    $"{path} has format {format}, and this program reads up to {Manifest.CurrentFormat}; "
                    + "update cpsbl.");
            return manifest is { Trials: > 0, PointCount: > 0, Methods.Count: > 0 }
                ? manifest
                : throw new JsonException();
        }
        catch (Exception fault)
            when (fault is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            throw new InvalidInputException(
                $"{path} is damaged. Delete it and run the sweep again; its trials are kept.");
        }
    }

    // The version that wrote a log, which must be of this experiment.
    private string ProgramOf(string log) =>
        System.IO.Path.GetFileName(log).Split('_') is [string fingerprint, string program, _]
        && fingerprint == Manifest.Fingerprint
            ? program
            : throw new InvalidInputException($"{log} belongs to a different experiment; move it out of the folder.");

    private IEnumerable<string> Logs() => Directory.Exists(this[TrialsName])
        ? new DirectoryInfo(this[TrialsName]).EnumerateFiles("*.log", new EnumerationOptions())
            .Select(file => file.FullName).Order(StringComparer.Ordinal)
        : [];
}
