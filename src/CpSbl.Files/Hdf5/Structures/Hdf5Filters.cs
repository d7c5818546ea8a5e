using System.Buffers.Binary;
using System.IO.Compression;

namespace CpSbl.Files;

/// <summary>The filters that a dataset's chunks went through: gzip, LZF, byte shuffling and a checksum.</summary>
internal sealed class Hdf5Filters
{
    private const int ChecksumSize = 4;

    private readonly List<Filter> filters = [];

    public Hdf5Filters(Hdf5Cursor? message)
    {
        if (message is null)
        {
            return;
        }

        int version = message.Byte(), count = message.Byte();
        message.Skip(version == 1 ? 6 : 0);
        for (int i = 0; i < count; i++)
        {
            int code = message.UInt16(), nameSize = version == 1 || code >= 256 ? message.UInt16() : 0;
            int values = message.Skip(2).UInt16();
            string name = message.Text(nameSize);
            message.Skip(4 * (version == 1 ? (values + 1) & ~1 : values));
            filters.Add(Enum.IsDefined((Filter)code) ? (Filter)code : throw new NotSupportedException(
                $"packed with the HDF5 filter {(name.Length > 0 ? name : code)}; save it with gzip or no compression"));
        }
    }

    private enum Filter
    {
        Deflate = 1,
        Shuffle = 2,
        Fletcher32 = 3,
        Lzf = 32000,
    }

    /// <summary>Restores a chunk of <paramref name="size"/> bytes, passing over the filters whose bit is set.</summary>
    public byte[] Undo(byte[] bytes, long skipped, int size, int entrySize)
    {
        for (int i = filters.Count - 1; i >= 0; i--)
        {
            int unpackedSize = size + (filters.IndexOf(Filter.Fletcher32, 0, i) < 0 ? 0 : ChecksumSize);
            bytes = ((skipped >> i) & 1) != 0 ? bytes : filters[i] switch
            {
                Filter.Deflate => Inflate(bytes, unpackedSize),
                Filter.Lzf => UnpackLzf(bytes, unpackedSize),
                Filter.Shuffle => Unshuffle(bytes, entrySize),
                _ => WithoutChecksum(bytes),
            };
        }

        return bytes.Length == size ? bytes : throw Damaged();
    }

    private static InvalidDataException Damaged() => new("a chunk of its values is damaged; copy or save it again");

    private static byte[] Inflate(byte[] packed, int size)
    {
        var bytes = new byte[size];
        using var stream = new ZLibStream(new MemoryStream(packed), CompressionMode.Decompress);
        int read = UnpackingStore.Unpack(stream, bytes);
        UnpackingStore.RequireEnd(stream);
        return read == size ? bytes : throw Damaged();
    }

    /// <summary>LZF alternates runs of literal bytes with copies of earlier output.</summary>
    private static byte[] UnpackLzf(byte[] packed, int size)
    {
        var bytes = new byte[size];
        int read = 0, written = 0;
        int Next() => read < packed.Length ? packed[read++] : throw Damaged();
        while (read < packed.Length)
        {
            int control = Next(), length = control + 1, distance = 0;
            if (control >= 32)
            {
                length = 2 + (control >> 5) + (control >> 5 == 7 ? Next() : 0);
                distance = 1 + ((control & 31) << 8) + Next();
            }

            if (length > size - written || distance > written)
            {
                throw Damaged();
            }

            for (int end = written + length; written < end; written++)
            {
                bytes[written] = distance == 0 ? (byte)Next() : bytes[written - distance];
            }
        }

        return written == size ? bytes : throw Damaged();
    }

    /// <summary>Shuffling stores every entry's first byte, then every entry's second, and so on.</summary>
    private static byte[] Unshuffle(byte[] shuffled, int entrySize)
    {
        byte[] bytes = [.. shuffled];
        int count = bytes.Length / entrySize;
        for (int part = 0; count > 0 && part < entrySize; part++)
        {
            for (int i = 0; i < count; i++)
            {
                bytes[(i * entrySize) + part] = shuffled[(part * count) + i];
            }
        }

        return bytes;
    }

    private static byte[] WithoutChecksum(byte[] bytes)
    {
        const int Modulus = ushort.MaxValue;
        byte[] data = bytes.Length >= ChecksumSize ? bytes[..^ChecksumSize] : throw Damaged();
        uint sum = 0, sumOfSums = 0;
        for (int i = 0; i < data.Length; i += 2)
        {
            sum = (uint)(sum + (data[i] << 8) + (i + 1 < data.Length ? data[i + 1] : 0)) % Modulus;
            sumOfSums = (sumOfSums + sum) % Modulus;
        }

        uint stored = BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan(data.Length));
        return (ushort)stored % Modulus == sum && (stored >> 16) % Modulus == sumOfSums ? data : throw Damaged();
    }
}
