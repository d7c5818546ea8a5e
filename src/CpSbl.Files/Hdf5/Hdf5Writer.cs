using System.Text;

namespace CpSbl.Files;

/// <summary>
/// Writes HDF5 in h5py's conventions, with contiguous datasets. Each object follows what it points to, so the file
/// is written in one pass, and the superblock last.
/// </summary>
internal sealed class Hdf5Writer(Stream stream)
{
    private const int SuperblockBytes = 96;
    private const long NoAddress = -1;

    public static void Write(Stream stream, IReadOnlyList<NamedArray> arrays, IReadOnlyList<NamedText> texts)
    {
        stream.Write(new byte[SuperblockBytes]);
        long root = new Hdf5Writer(stream).WriteObject(
            VariableTree.Of(arrays, texts, name => name.Length == 0 ? "_" : name.Replace('/', '_')));
        long end = stream.Position;
        stream.Position = 0;

        // Version 0, with addresses and lengths of 8 bytes and the usual widths of B-trees.
        stream.Write([.. Hdf5File.Signature, 0, 0, 0, 0, 0, 8, 8, 0, 4, 0, 16, 0, 0, 0, 0, 0]);
        stream.Write(Longs(0, NoAddress, end, NoAddress, 0, root));
    }

    private static byte[] Longs(params long[] values) => [.. values.SelectMany(BitConverter.GetBytes)];

    private static byte[] Int16(int value) => BitConverter.GetBytes(checked((ushort)value));

    private static byte[] Int32(int value) => BitConverter.GetBytes(value);

    private static byte[] TypePrefix(Hdf5Class typeClass, int version, int bits, int size) =>
        [(byte)((version << 4) | (int)typeClass), .. Int32(bits)[..3], .. Int32(size)];

    private static byte[] NumberType(ElementType type)
    {
        int bits = 8 * type.Size, exponent = Hdf5Datatype.ExponentBits(type.Size), mantissa = bits - 1 - exponent;
        return type.Kind switch
        {
            // 0x20 says that the mantissa's leading bit is implied; the next byte is the place of the sign.
            NumberKind.Float =>
            [
                .. TypePrefix(Hdf5Class.Float, 1, 0x20 | ((bits - 1) << 8), type.Size), 0, 0, .. Int16(bits),
                (byte)mantissa, (byte)exponent, 0, (byte)mantissa, .. Int32((1 << (exponent - 1)) - 1),
            ],
            NumberKind.Signed => [.. TypePrefix(Hdf5Class.Integer, 1, 8, type.Size), 0, 0, .. Int16(bits)],
            NumberKind.Unsigned => [.. TypePrefix(Hdf5Class.Integer, 1, 0, type.Size), 0, 0, .. Int16(bits)],
            _ =>
            [
                .. TypePrefix(Hdf5Class.Enumeration, 3, 2, 1), .. NumberType(ElementType.Signed(1)),
                .. "FALSE\0TRUE\0"u8, 0, 1,
            ],
        };
    }

    private static byte[] ComplexType(ElementType part) =>
    [
        .. TypePrefix(Hdf5Class.Compound, 3, 2, 2 * part.Size),
        .. "r\0"u8, 0, .. NumberType(part), .. "i\0"u8, (byte)part.Size, .. NumberType(part),
    ];

    private static byte[] Message(Hdf5Message kind, byte[] body)
    {
        byte[] padding = new byte[-body.Length & 7];
        return [.. Int16((int)kind), .. Int16(body.Length + padding.Length), 0, 0, 0, 0, .. body, .. padding];
    }

    private static byte[] Link(string name, long address)
    {
        // The flags announce an encoding, UTF-8, and a length of two bytes.
        byte[] bytes = Encoding.UTF8.GetBytes(name);
        return name.Length <= FileLimits.NameLength
            ? Message(Hdf5Message.Link, [1, 0x11, 1, .. Int16(bytes.Length), .. bytes, .. Longs(address)])
            : throw new InvalidDataException($"a name is over the limit of {FileLimits.NameLength} characters");
    }

    private long WriteObject(VariableTree variable)
    {
        long start = stream.Position;
        if (variable.Array?.WithNumPyType() is { } array)
        {
            array.WriteTo(stream);
            return WriteDataset(start, array.Shape, array.IsComplex ? ComplexType(array.Type) : NumberType(array.Type));
        }

        if (variable.Text is { } text)
        {
            // UTF-8, padded with zeros.
            stream.Write(Encoding.UTF8.GetBytes(text.PadRight(1, '\0')));
            return WriteDataset(start, [], TypePrefix(Hdf5Class.String, 1, 0x11, (int)(stream.Position - start)));
        }

        return WriteHeader(
        [
            Message(Hdf5Message.LinkInfo, [0, 0, .. Longs(NoAddress, NoAddress)]),
            Message(Hdf5Message.GroupInfo, [0, 0]),
            .. variable.Members.Select(member => Link(member.Key, WriteObject(member.Value))),
        ]);
    }

    /// <summary>Describes the values that have just been written from <paramref name="start"/> on.</summary>
    private long WriteDataset(long start, IReadOnlyList<int> shape, byte[] type)
    {
        long length = stream.Position - start;
        return WriteHeader(
        [
            Message(Hdf5Message.Dataspace, [1, (byte)shape.Count, .. new byte[6], .. Longs([.. shape])]),
            Message(Hdf5Message.Datatype, type),
            Message(Hdf5Message.FillValue, [2, 2, 2, 0]),
            Message(Hdf5Message.Layout, [3, 1, .. Longs(length == 0 ? NoAddress : start, length)]),
        ]);
    }

    private long WriteHeader(byte[][] messages)
    {
        if (messages.Length > ushort.MaxValue)
        {
            throw new InvalidDataException("a group would have too many members; write .npz");
        }

        stream.Write(new byte[-stream.Position & 7]);
        long address = stream.Position;
        stream.Write([1, 0, .. Int16(messages.Length), .. Int32(1), .. Longs(messages.Sum(message => message.Length))]);
        Array.ForEach(messages, message => stream.Write(message));
        return address;
    }
}
