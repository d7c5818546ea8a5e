using System.Buffers;
using System.IO.Hashing;

namespace CpSbl.Files;

/// <summary>
/// Compressed bytes, unpacked only as far as they are read, and never past their announced length. Listing a file's
/// variables therefore costs only their headers.
/// </summary>
/// <param name="open">Opens the stream of unpacked bytes.</param>
/// <param name="length">The announced length.</param>
/// <param name="checksum">The CRC-32 of the bytes, where the stream does not check its own.</param>
internal sealed class UnpackingStore(Func<Stream> open, long length, uint? checksum = null) : ByteStore(length)
{
    private const int HeadBytes = 1024;
    private const int ChunkBytes = 1 << 16;

    private readonly Crc32 crc = new();
    private byte[]? head;
    private Stream? source;
    private ByteStore? unpacked;
    private long filled;
    private bool isComplete;

    public override void Complete()
    {
        lock (crc)
        {
            if (isComplete)
            {
                return;
            }

            using Stream rest = UnpackUpTo(Length);
            if (rest.ReadByte() >= 0)
            {
                throw new InvalidDataException("it unpacks to more than it announces, so it is damaged");
            }

            if (checksum is uint expected && expected != crc.GetCurrentHashAsUInt32())
            {
                throw new InvalidDataException("its checksum is wrong, so it is damaged; copy or save it again");
            }

            isComplete = true;
        }
    }

    protected override void ReadCore(long position, Span<byte> destination)
    {
        long end = position + destination.Length;
        lock (crc)
        {
            if (unpacked is null && end <= HeadBytes)
            {
                head ??= UnpackHead();
                head.AsSpan((int)position, destination.Length).CopyTo(destination);
                return;
            }

            UnpackUpTo(end);
        }

        unpacked!.Read(position, destination);
    }

    private static void Fill(Stream stream, Span<byte> bytes)
    {
        int read;
        try
        {
            read = stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        }
        catch (InvalidDataException)
        {
            throw new InvalidDataException("its compressed data is damaged; copy or save it again");
        }

        if (read < bytes.Length)
        {
            throw CutShort();
        }
    }

    private byte[] UnpackHead()
    {
        using Stream stream = open();
        var bytes = new byte[Math.Min(HeadBytes, Length)];
        Fill(stream, bytes);
        return bytes;
    }

    private Stream UnpackUpTo(long end)
    {
        unpacked ??= Allocate(Length);
        source ??= open();
        while (filled < end)
        {
            byte[] buffer = ArrayPool<byte>.Shared.Rent(ChunkBytes);
            Span<byte> chunk = buffer.AsSpan(0, (int)Math.Min(ChunkBytes, Length - filled));
            Fill(source, chunk);
            crc.Append(chunk);
            unpacked.Write(filled, chunk);
            filled += chunk.Length;
            ArrayPool<byte>.Shared.Return(buffer);
        }

        return source;
    }
}
