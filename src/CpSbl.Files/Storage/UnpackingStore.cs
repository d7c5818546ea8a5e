using System.Buffers;
using System.IO.Hashing;

namespace CpSbl.Files;

/// <summary>
/// Compressed bytes, unpacked only as far as they are read, and never past their announced length. Listing a file's
/// variables therefore costs only their headers.
/// </summary>
/// <param name="open">Opens the stream of unpacked bytes.</param>
/// <param name="length">The announced length. Octave sometimes overstates it, so it is corrected at the end.</param>
/// <param name="pay">Is told the length before more than the head is unpacked, and may refuse it.</param>
/// <param name="checksum">The CRC-32 of the bytes, where the stream does not check its own.</param>
internal sealed class UnpackingStore(Func<Stream> open, long length, Action<long> pay, uint? checksum = null)
    : ByteStore(length)
{
    private const int HeadBytes = 1024;
    private const int ChunkBytes = 1 << 16;

    private readonly Crc32 crc = new();
    private byte[]? head;
    private Stream? source;
    private ByteStore? unpacked;
    private long filled;
    private bool isComplete;

    /// <summary>Unpacks as many bytes as there are, or as there is room for, and tells how many.</summary>
    public static int Unpack(Stream stream, Span<byte> bytes)
    {
        try
        {
            return stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        }
        catch (Exception fault) when (fault is InvalidDataException or IOException)
        {
            throw new InvalidDataException("its compressed data is damaged; copy or save it again");
        }
    }

    /// <summary>Reads a stream's end, where it checks its own checksum, and refuses one that goes on.</summary>
    public static void RequireEnd(Stream stream)
    {
        if (Unpack(stream, stackalloc byte[1]) > 0)
        {
            throw new InvalidDataException("it unpacks to more than it announces, so it is damaged");
        }
    }

    public override void Complete()
    {
        lock (crc)
        {
            if (isComplete)
            {
                return;
            }

            using Stream rest = UnpackUpTo(Length);
            RequireEnd(rest);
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
                Require(position, destination.Length);
                head.AsSpan((int)position, destination.Length).CopyTo(destination);
                return;
            }

            UnpackUpTo(end);
            Require(position, destination.Length);
        }

        unpacked!.Read(position, destination);
    }

    private byte[] UnpackHead()
    {
        using Stream stream = open();
        var bytes = new byte[Math.Min(HeadBytes, Length)];
        int read = Unpack(stream, bytes);
        Length = read < bytes.Length ? read : Length;
        return bytes;
    }

    private Stream UnpackUpTo(long end)
    {
        if (unpacked is null)
        {
            pay(Length);
            unpacked = Allocate(Length);
        }

        source ??= open();
        byte[] buffer = ArrayPool<byte>.Shared.Rent(ChunkBytes);
        while (filled < Math.Min(end, Length))
        {
            int wanted = (int)Math.Min(ChunkBytes, Length - filled), read = Unpack(source, buffer.AsSpan(0, wanted));
            crc.Append(buffer.AsSpan(0, read));
            unpacked.Write(filled, buffer.AsSpan(0, read));
            filled += read;
            Length = read < wanted ? filled : Length;
        }

        ArrayPool<byte>.Shared.Return(buffer);
        return source;
    }
}
