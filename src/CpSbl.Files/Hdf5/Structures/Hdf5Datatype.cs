namespace CpSbl.Files;

/// <summary>The classes of HDF5 type that matter here.</summary>
internal enum Hdf5Class
{
    Integer = 0,
    Float = 1,
    String = 3,
    BitField = 4,
    Compound = 6,
    Reference = 7,
    Enumeration = 8,
    VariableLength = 9,
    Complex = 11,
}

/// <summary>One real number within an entry of a dataset.</summary>
internal sealed record Hdf5Number(ElementType Type, bool BigEndian, long Offset = 0);

/// <summary>The type of a dataset's entries. <paramref name="Real"/> is null unless they are numbers.</summary>
internal sealed record Hdf5Datatype(Hdf5Class Class, int Size, Hdf5Number? Real = null, Hdf5Number? Imaginary = null)
{
    public bool IsText { get; private init; }

    /// <summary>Whether an array of this type and that shape is one short string.</summary>
    public bool IsLine(double[] shape) => IsText && shape is [] or [1] && Size <= FileLimits.TextLength;

    /// <summary>Numbers of this type that lie one after another.</summary>
    public Planes PlanesAt(ByteStore store, long start)
    {
        Plane PlaneOf(Hdf5Number part) => new(store, start + part.Offset, part.Type, Size, part.BigEndian);
        return new Planes(PlaneOf(Real!), Imaginary is { } imaginary ? PlaneOf(imaginary) : null);
    }

    public static Hdf5Datatype Read(Hdf5Cursor message)
    {
        Hdf5Cursor whole = message.Copy();
        (Hdf5Class typeClass, int version, int bits, int size) = ReadPrefix(message);
        var type = new Hdf5Datatype(typeClass, size);
        type = typeClass switch
        {
            Hdf5Class.Compound when (ushort)bits == 2 => type.WithMembers(message, version),
            Hdf5Class.Complex when ReadNumber(message) is { } part =>
                type with { Real = part, Imaginary = part with { Offset = part.Type.Size } },

            // h5py stores bool as an enumeration of FALSE and TRUE.
            Hdf5Class.Enumeration when ReadNumber(message) is { } code =>
                size == 1 && message.TerminatedText() == "FALSE"
                    ? type with { Real = code with { Type = ElementType.Boolean } }
                    : type with { Real = code },
            Hdf5Class.String => type with { IsText = true },
            Hdf5Class.VariableLength => type with { IsText = (bits & 0xF) == 1 },
            _ => type with { Real = ReadNumber(whole) },
        };
        bool Overflows(Hdf5Number? part) => part is not null && part.Offset + part.Type.Size > size;
        return Overflows(type.Real) || Overflows(type.Imaginary) ? throw Hdf5File.Damaged() : type;
    }

    private static (Hdf5Class Class, int Version, int Bits, int Size) ReadPrefix(Hdf5Cursor message)
    {
        int first = message.Byte(), bits = (int)message.Number(3), size = (int)message.UInt32();
        return size > 0 ? ((Hdf5Class)(first & 0xF), first >> 4, bits, size) : throw Hdf5File.Damaged();
    }

    /// <summary>An integer that fills its bytes or an IEEE number; otherwise null.</summary>
    private static Hdf5Number? ReadNumber(Hdf5Cursor message)
    {
        (Hdf5Class typeClass, _, int bits, int size) = ReadPrefix(message);
        if (typeClass is not (Hdf5Class.Integer or Hdf5Class.Float or Hdf5Class.BitField))
        {
            return null;
        }

        int firstBit = message.UInt16(), precision = message.UInt16();
        bool isPlain = firstBit == 0 && precision == 8 * size;
        ElementType type = (bits & 8) != 0 ? ElementType.Signed(size) : ElementType.Unsigned(size);
        if (typeClass == Hdf5Class.Float)
        {
            type = new ElementType(NumberKind.Float, size);
            isPlain &= message.Take(8).Skip(1).Byte() == ExponentBits(size);
        }

        return isPlain && type.IsSupported ? new Hdf5Number(type, BigEndian: (bits & 1) != 0) : null;
    }

    public static int ExponentBits(int floatSize) => floatSize switch { 2 => 5, 4 => 8, _ => 11 };

    /// <summary>A complex number is a pair that h5py calls r and i, and MATLAB real and imag.</summary>
    private Hdf5Datatype WithMembers(Hdf5Cursor message, int version)
    {
        var parts = new Dictionary<string, Hdf5Number>(StringComparer.OrdinalIgnoreCase);
        for (int member = 0; member < 2; member++)
        {
            string name = message.TerminatedText(alignment: version < 3 ? 8 : 1);
            long offset = message.Number(version < 3 ? 4 : Hdf5Trees.BytesFor(Size));
            if (ReadNumber(message.Skip(version == 1 ? 28 : 0)) is not { } number)
            {
                return this;
            }

            parts[name] = number with { Offset = offset };
        }

        Hdf5Number? Named(params string[] names) =>
            names.Where(parts.ContainsKey).Select(name => parts[name]).FirstOrDefault();
        return (Named("r", "re", "real"), Named("i", "im", "imag")) is ({ } real, { } imaginary)
            && real.Type == imaginary.Type
            ? this with { Real = real, Imaginary = imaginary }
            : this;
    }
}
