using System.Diagnostics;
using System.Text;

namespace CpSbl.Files;

/// <summary>Writes files so that a reader, or a crash, finds the old contents or the new and nothing between.</summary>
internal static class AtomicFile
{
    private const int MaxLinks = 40;

    // A virus scanner, or another shard of a sweep, holds a file for a moment; Excel holds it until it is closed.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(2);

    /// <summary>Writes a temporary file beside <paramref name="path"/>, flushes it to disk and renames it.</summary>
    public static void Write(string path, Action<Stream> write)
    {
        FileStream stream = CreateBeside(path);
        try
        {
            using (stream)
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }

            if (!OperatingSystem.IsWindows() && File.Exists(path) && new FileInfo(path).LinkTarget is null)
            {
                File.SetUnixFileMode(stream.Name, File.GetUnixFileMode(path));
            }

            WhenNotHeld(path, () => File.Move(stream.Name, path, overwrite: true));
        }
        catch
        {
            File.Delete(stream.Name);
            throw;
        }
    }

    /// <summary>Writes UTF-8 without a byte-order mark.</summary>
    public static void WriteAllText(string path, string text) =>
        Write(path, stream => stream.Write(Encoding.UTF8.GetBytes(text)));

    /// <summary>Refuses, before any work, an output that cannot be written or that is one of the inputs.</summary>
    public static void EnsureWritable(string path, params IEnumerable<string> inputs)
    {
        FileStream probe = CreateBeside(path);
        probe.Dispose();
        File.Delete(probe.Name);
        if (!File.Exists(path))
        {
            return;
        }

        StringComparer comparer = OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase;
        if (inputs.FirstOrDefault(input => File.Exists(input) && comparer.Equals(Resolve(input), Resolve(path)))
            is { } same)
        {
            throw Refusal(path, $"that would overwrite the input {same}; choose another name");
        }

        if (new FileInfo(path).IsReadOnly)
        {
            throw Refusal(path, "it is read-only; choose another name");
        }

        if (OperatingSystem.IsWindows())
        {
            WhenNotHeld(path, () => File.OpenHandle(path, access: FileAccess.Write, share: FileShare.None).Dispose());
        }
    }

    /// <summary>Makes a folder for outputs and those above it, or refuses it as an --out.</summary>
    public static void CreateFolder(string path)
    {
        try
        {
            Directory.CreateDirectory(path);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string reason = File.Exists(path) ? "A file has that name." : fault.Message;
            throw new InvalidInputException($"Cannot make the folder '{path}': {reason} Choose another --out.");
        }
    }

    /// <summary>Windows cannot replace a file that another program has open.</summary>
    private static void WhenNotHeld(string path, Action action)
    {
        const int SharingViolation = unchecked((int)0x80070020);
        for (var waited = Stopwatch.StartNew(); ; Thread.Sleep(Patience / 40))
        {
            try
            {
                action();
                return;
            }
            catch (Exception fault) when (
                OperatingSystem.IsWindows() && fault is UnauthorizedAccessException or { HResult: SharingViolation })
            {
                if (waited.Elapsed > Patience)
                {
                    throw Refusal(
                        path,
                        "it is open in another program, such as Excel, or protected; close it, and give the same "
                        + "command again");
                }
            }
        }
    }

    private static FileStream CreateBeside(string path)
    {
        if (string.IsNullOrWhiteSpace(path) || Path.EndsInDirectorySeparator(path) || Directory.Exists(path))
        {
            throw Refusal($"'{path}'", "it names a folder or nothing; give a file's name");
        }

        string folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        if (!Directory.Exists(folder))
        {
            throw Refusal(path, $"the folder {folder} does not exist; create it first");
        }

        if (Encoding.UTF8.GetByteCount(Path.GetFileName(path)) > byte.MaxValue)
        {
            throw Refusal(path, "the name is too long; choose a shorter one");
        }

        try
        {
            return new FileStream(
                Path.Combine(folder, $".cpsbl-{Random.Shared.NextInt64():x}.tmp"), FileMode.CreateNew,
                FileAccess.ReadWrite, FileShare.None, bufferSize: 1 << 16);
        }
        catch (Exception fault) when (fault is UnauthorizedAccessException or IOException)
        {
            throw Refusal(path, $"no file can be created in {folder}; check its permissions and free space");
        }
    }

    /// <summary>The path with every link followed, those among its folders included.</summary>
    private static string Resolve(string path)
    {
        int links = 0;
        return Follow(Path.GetFullPath(path));

        string Follow(string full)
        {
            if (Path.GetDirectoryName(full) is not { } parent)
            {
                return full;
            }

            string folder = Follow(parent);
            string here = Path.GetFullPath(Path.Combine(folder, Path.GetFileName(full)));
            return new FileInfo(here).LinkTarget is { } target && ++links <= MaxLinks
                ? Follow(Path.Combine(folder, target))
                : here;
        }
    }

    private static InvalidInputException Refusal(string path, string reason) => new($"Cannot write {path}: {reason}.");
}
