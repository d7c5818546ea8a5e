using System.Buffers.Binary;
using System.Text;

namespace CpSbl.Files;

/// <summary>A data element of a MAT file: a tag with a type and a length, then that many bytes.</summary>
/// <param name="Store">The file, or the unpacked bytes of one variable.</param>
/// <param name="BigEndian">The file's byte order.</param>
/// <param name="Type">The type of the contents.</param>
/// <param name="Start">The position of the contents.</param>
/// <param name="Length">Their length.</param>
/// <param name="End">The position of the next element.</param>
internal sealed record MatElement(ByteStore Store, bool BigEndian, MatType Type, long Start, long Length, long End)
{
    public const int TagBytes = 8;

    public ElementType NumberType =>
        Array.Find(MatCodes.Numbers, number => number.Stored == Type)?.Element ?? throw MatCodes.Damaged("a data type");

    public long Count => Length / NumberType.Size;

    public static MatElement At(ByteStore store, long position, bool bigEndian)
    {
        byte[] tag = store.Read(position, TagBytes);
        uint first = Word(tag, bigEndian), length = Word(tag.AsSpan(4), bigEndian);

        // Up to four bytes of contents share the tag, with their length in the high half of its first word.
        if (first >> 16 is > 0 and var small)
        {
            return small <= 4
                ? new MatElement(store, bigEndian, (MatType)(ushort)first, position + 4, small, position + TagBytes)
                : throw MatCodes.Damaged("a tag");
        }

        long start = position + TagBytes;
        long padded = (MatType)first == MatType.Compressed ? length : (length + 7L) & ~7L;
        return new MatElement(store, bigEndian, (MatType)first, start, length, start + padded);
    }

    public static uint Word(ReadOnlySpan<byte> bytes, bool bigEndian) =>
        bigEndian ? BinaryPrimitives.ReadUInt32BigEndian(bytes) : BinaryPrimitives.ReadUInt32LittleEndian(bytes);

    /// <summary>The first element inside this one.</summary>
    public MatElement First() => At(Store, Start, BigEndian);

    public MatElement Next() => At(Store, End, BigEndian);

    /// <summary>Refuses contents that are not <paramref name="count"/> numbers.</summary>
    public void Require(long count)
    {
        Store.Require(Start, Length);
        if (count != Count)
        {
            throw MatCodes.Damaged($"a variable that announces {count} values and holds {Count}");
        }
    }

    public Plane AsPlane(long count)
    {
        Require(count);
        return new Plane(Store, Start, NumberType, NumberType.Size, BigEndian);
    }

    /// <summary>The contents as numbers.</summary>
    public double[] ToReal(int maxCount = FileLimits.EntriesInMemory) => Count <= maxCount
        ? new NumericArray(Layout.RowMajor([(int)Count]), NumberType, false, () => new Planes(AsPlane(Count))).ToReal()
        : throw new InvalidDataException($"a header has {Count} entries, over the limit of {maxCount}");

    public string ToText()
    {
        Encoding encoding = Type switch
        {
            MatType.UInt16 or MatType.Utf16 => BigEndian ? Encoding.BigEndianUnicode : Encoding.Unicode,
            MatType.Utf32 => new UTF32Encoding(BigEndian, byteOrderMark: false),
            _ => Encoding.UTF8,
        };
        return Length <= 4 * FileLimits.TextLength
            ? encoding.GetString(Store.Read(Start, Length)).Split('\0')[0]
            : throw MatCodes.Damaged("a name or text");
    }
}
