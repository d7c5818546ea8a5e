namespace CpSbl.Files.Tests;

/// <summary>A temporary folder, and the samples that Samples/make_samples.py wrote with other programs.</summary>
internal sealed class TestFiles : IDisposable
{
    public string Folder { get; } = Directory.CreateTempSubdirectory("cpsbl-files").FullName;

    /// <summary>The 2 x 3 matrix that every sample holds, row by row.</summary>
    public static Complex[] Y => [.. Enumerable.Range(1, 6).Select(i => i * new Complex(1, -0.5))];

    public static string SamplePath(string name) => Path.Combine(AppContext.BaseDirectory, "Samples", name);

    public static DataFile Sample(string name) => ArrayFiles.Read(SamplePath(name));

    /// <summary>Reads a file and decodes all its values.</summary>
    public static DataFile Load(string name, byte[] contents)
    {
        DataFile file = ArrayFiles.Read(name, contents);
        foreach (NamedArray variable in file.Arrays)
        {
            variable.Array.WriteTo(Stream.Null);
        }

        return file;
    }

    /// <summary>The message with which a file is refused, which must name it.</summary>
    public static string Refusal(string name, byte[] contents)
    {
        string message = Assert.Throws<InvalidInputException>(() => Load(name, contents)).Message;
        Assert.StartsWith(name, message);
        return message;
    }

    public string PathOf(string name) => Path.Combine(Folder, name);

    public void Dispose() => Directory.Delete(Folder, recursive: true);
}
