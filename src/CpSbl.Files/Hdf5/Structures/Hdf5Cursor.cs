using System.Text;

namespace CpSbl.Files;

/// <summary>Reads the little-endian fields of one block of an HDF5 file's metadata, in order.</summary>
internal sealed class Hdf5Cursor(Hdf5File file, ReadOnlyMemory<byte> block)
{
    private readonly int total = block.Length;
    private ReadOnlyMemory<byte> rest = block;

    public int Remaining => rest.Length;

    public int Consumed => total - rest.Length;

    public ReadOnlySpan<byte> Bytes(long count) => Advance(count).Span;

    /// <summary>The next <paramref name="count"/> bytes as a block of their own.</summary>
    public Hdf5Cursor Take(long count) => new(file, Advance(count));

    /// <summary>A second cursor at this place.</summary>
    public Hdf5Cursor Copy() => new(file, rest);

    public Hdf5Cursor Skip(long count)
    {
        Advance(count);
        return this;
    }

    public int Byte() => Bytes(1)[0];

    public int UInt16() => (int)Number(2);

    public long UInt32() => Number(4);

    /// <summary>An unsigned number. The largest of eight bytes, which means "unlimited", comes out as -1.</summary>
    public long Number(int size)
    {
        ReadOnlySpan<byte> bytes = Bytes(size);
        long value = 0;
        for (int i = size - 1; i >= 0; i--)
        {
            value = (value << 8) | bytes[i];
        }

        return value;
    }

    /// <summary>An address, or -1 where there is none.</summary>
    public long Address() => NumberOrNone(file.AddressSize);

    /// <summary>A length, or -1 where it is unlimited.</summary>
    public long Length() => NumberOrNone(file.LengthSize);

    /// <summary>The text in a field of <paramref name="size"/> bytes.</summary>
    public string Text(long size) => size <= 4 * FileLimits.TextLength
        ? Encoding.UTF8.GetString(Bytes(size)).Split('\0')[0]
        : throw Hdf5File.Damaged();

    /// <summary>Text up to a zero byte, in a field padded to a multiple of <paramref name="alignment"/>.</summary>
    public string TerminatedText(int alignment = 1) => rest.Span.IndexOf((byte)0) is >= 0 and int length
        ? Text((length + alignment) / alignment * alignment)
        : throw Hdf5File.Damaged();

    private long NumberOrNone(int size)
    {
        long value = Number(size);
        return size < 8 && value == (1L << (8 * size)) - 1 ? -1 : value;
    }

    private ReadOnlyMemory<byte> Advance(long count)
    {
        ReadOnlyMemory<byte> taken = count >= 0 && count <= rest.Length ? rest[..(int)count] : throw Hdf5File.Damaged();
        rest = rest[taken.Length..];
        return taken;
    }
}
