using System.Runtime.InteropServices;

namespace CpSbl.Files;

/// <summary>The kinds of number that files store.</summary>
internal enum NumberKind
{
    Float,
    Signed,
    Unsigned,
    Boolean,
}

/// <summary>The type of a real value, or of one part of a complex one.</summary>
/// <param name="Kind">The kind of number.</param>
/// <param name="Size">Its width in bytes.</param>
internal readonly record struct ElementType(NumberKind Kind, int Size)
{
    public static ElementType Float64 => new(NumberKind.Float, 8);

    public static ElementType Float32 => new(NumberKind.Float, 4);

    public static ElementType Boolean => new(NumberKind.Boolean, 1);

    public static ElementType Signed(int size) => new(NumberKind.Signed, size);

    public static ElementType Unsigned(int size) => new(NumberKind.Unsigned, size);

    public bool IsInteger => Kind is NumberKind.Signed or NumberKind.Unsigned;

    public bool IsSupported => Kind switch
    {
        NumberKind.Float => Size is 2 or 4 or 8,
        NumberKind.Boolean => Size is 1,
        _ => Size is 1 or 2 or 4 or 8,
    };

    /// <summary>The name that NumPy gives the type.</summary>
    public string Name => Kind switch
    {
        NumberKind.Float => $"float{8 * Size}",
        NumberKind.Signed => $"int{8 * Size}",
        NumberKind.Unsigned => $"uint{8 * Size}",
        _ => "bool",
    };

    /// <summary>The little-endian value at the start of <paramref name="bytes"/>.</summary>
    public double Read(ReadOnlySpan<byte> bytes) => (Kind, Size) switch
    {
        (NumberKind.Float, 8) => MemoryMarshal.Read<double>(bytes),
        (NumberKind.Float, 4) => MemoryMarshal.Read<float>(bytes),
        (NumberKind.Float, _) => (double)MemoryMarshal.Read<Half>(bytes),
        (NumberKind.Boolean, _) => bytes[0] == 0 ? 0 : 1,
        _ => (double)ReadInteger(bytes),
    };

    /// <summary>As <see cref="Read"/> for an integer type, exact beyond 2^53.</summary>
    public Int128 ReadInteger(ReadOnlySpan<byte> bytes)
    {
        Int128 value = Kind == NumberKind.Signed ? (sbyte)bytes[Size - 1] : bytes[Size - 1];
        for (int i = Size - 2; i >= 0; i--)
        {
            value = (value << 8) | bytes[i];
        }

        return value;
    }

    /// <summary>Stores a value, little-endian. Half precision is only ever copied, never converted to.</summary>
    public void Write(double value, Span<byte> bytes)
    {
        switch (Kind, Size)
        {
            case (NumberKind.Float, 8):
                MemoryMarshal.Write(bytes, value);
                break;
            case (NumberKind.Float, _):
                MemoryMarshal.Write(bytes, (float)value);
                break;
            case (NumberKind.Boolean, _):
                bytes[0] = value == 0 ? (byte)0 : (byte)1;
                break;
            default:
                WriteInteger((Int128)value, bytes);
                break;
        }
    }

    /// <summary>As <see cref="Write"/> for an integer type, exact beyond 2^53.</summary>
    public void WriteInteger(Int128 value, Span<byte> bytes)
    {
        for (int i = 0; i < Size; i++)
        {
            bytes[i] = (byte)(value >> (8 * i));
        }
    }
}
