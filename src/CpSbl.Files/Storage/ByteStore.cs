using Microsoft.Win32.SafeHandles;

namespace CpSbl.Files;

/// <summary>
/// Bytes with random access: in memory when few, in a file otherwise, so that memory does not grow with a batch.
/// Arrays share a store with their views, so a file's handle is left for the collector to close.
/// </summary>
internal abstract class ByteStore(long length)
{
    private const int MemoryBytes = 4 << 20;

    public long Length { get; protected set; } = length;

    /// <summary>Zeros that may be overwritten.</summary>
    public static ByteStore Allocate(long length)
    {
        if (length <= MemoryBytes)
        {
            return new InMemory(new byte[length]);
        }

        string path = Path.GetTempFileName();
        SafeFileHandle handle = File.OpenHandle(
            path, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete,
            OperatingSystem.IsWindows() ? FileOptions.DeleteOnClose : FileOptions.None);
        if (!OperatingSystem.IsWindows())
        {
            // Without a name, the file goes with the process however that ends.
            File.Delete(path);
        }

        RandomAccess.SetLength(handle, length);
        return new OnDisk(handle, length);
    }

    public static ByteStore Of(byte[] bytes) => new InMemory(bytes);

    /// <summary>The contents of a user's file.</summary>
    public static ByteStore Open(string path)
    {
        if (!File.Exists(path))
        {
            throw new InvalidDataException(Directory.Exists(path) ? "it is a folder, not a file" : "no such file");
        }

        SafeFileHandle handle = File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);
        var file = new OnDisk(handle, LengthOf(handle));
        if (file.Length > MemoryBytes)
        {
            return file;
        }

        using (handle)
        {
            return new InMemory(file.Read(0, file.Length));
        }
    }

    public void Read(long position, Span<byte> destination)
    {
        Require(position, destination.Length);
        ReadCore(position, destination);
    }

    public byte[] Read(long position, long count)
    {
        Require(position, count);
        var bytes = new byte[count];
        ReadCore(position, bytes);
        return bytes;
    }

    /// <summary>The first <paramref name="count"/> bytes, or all if there are fewer.</summary>
    public byte[] Head(int count) => Read(0, Math.Min(count, Length));

    /// <summary>Refuses a range that a header claims but the store does not have.</summary>
    public void Require(long position, long count)
    {
        if (position < 0 || count < 0 || count > Length - position)
        {
            throw new InvalidDataException(
                "it ends before the data that it announces, so it is cut short or damaged; copy or save it again");
        }
    }

    public virtual void Write(long position, ReadOnlySpan<byte> bytes) => throw new NotSupportedException();

    /// <summary>Finishes any decoding, and checks the result. Reading cannot meet bad data afterwards.</summary>
    public virtual void Complete()
    {
    }

    /// <summary>A stream over a range, which by default runs to the end.</summary>
    public Stream AsStream(long start = 0, long? count = null) => new StoreStream(this, start, count ?? Length - start);

    protected abstract void ReadCore(long position, Span<byte> destination);

    private static long LengthOf(SafeFileHandle handle)
    {
        try
        {
            return RandomAccess.GetLength(handle);
        }
        catch (NotSupportedException)
        {
            throw new InvalidDataException("it is a pipe or a device; save the data in a file");
        }
    }

    private sealed class InMemory(byte[] contents) : ByteStore(contents.Length)
    {
        public override void Write(long position, ReadOnlySpan<byte> bytes) =>
            bytes.CopyTo(contents.AsSpan((int)position));

        protected override void ReadCore(long position, Span<byte> destination) =>
            contents.AsSpan((int)position, destination.Length).CopyTo(destination);
    }

    private sealed class OnDisk(SafeFileHandle handle, long length) : ByteStore(length)
    {
        public override void Write(long position, ReadOnlySpan<byte> bytes) =>
            RandomAccess.Write(handle, bytes, position);

        protected override void ReadCore(long position, Span<byte> destination)
        {
            for (int done = 0, read; done < destination.Length; done += read)
            {
                read = RandomAccess.Read(handle, destination[done..], position + done);
                if (read == 0)
                {
                    throw new IOException("A file became shorter while it was being read.");
                }
            }
        }
    }
}
