namespace CpSbl.Files;

/// <summary>A small array or a text that is attached to a group or a dataset.</summary>
internal sealed class Hdf5Attribute(Hdf5File file, Hdf5Datatype type, double[] shape, Hdf5Cursor value)
{
    /// <summary>The value, if it is one short string.</summary>
    public string? Text => type.IsLine(shape) ? Hdf5Strings.Read(file, type, value.Copy()) : null;

    /// <summary>The value, if it is one number.</summary>
    public Complex? Number => shape.All(length => length == 1) ? ToArray("")?.ToComplex()[0] : null;

    /// <summary>An object's attributes, from its header and from the heap that takes over when they are many.</summary>
    public static OrderedDictionary<string, Hdf5Attribute> AllOf(Hdf5Object owner)
    {
        var found = new OrderedDictionary<string, Hdf5Attribute>();
        foreach (Hdf5Cursor message in owner.All(Hdf5Message.Attribute).Concat(DenseMessages(owner)))
        {
            int version = message.Byte(), sharedParts = message.Byte();
            int Padded(int size) => version == 1 ? (size + 7) & ~7 : size;
            int nameSize = Padded(message.UInt16()), typeSize = Padded(message.UInt16());
            int spaceSize = Padded(message.UInt16());
            string name = message.Skip(version == 3 ? 1 : 0).Text(nameSize);
            Hdf5Cursor type = message.Take(typeSize), space = message.Take(spaceSize);
            if ((version == 1 || sharedParts == 0) && Hdf5Dataspace.Read(space) is { } extent)
            {
                found[name] = new(owner.File, Hdf5Datatype.Read(type), extent.Shape, message);
            }
        }

        return found;
    }

    /// <summary>The values, if they are numbers.</summary>
    public NumericArray? ToArray(string name)
    {
        if (type.Real is not { } real)
        {
            return null;
        }

        Layout layout = Layout.RowMajor(FileLimits.CheckShape(name, shape, type.Size));
        ByteStore store = ByteStore.Of(value.Copy().Bytes(layout.Count * type.Size).ToArray());
        return new NumericArray(layout, real.Type, type.Imaginary is not null, () => type.PlanesAt(store, 0));
    }

    // A record of the index is a place in the heap, then flags, of which one says that the message is kept elsewhere.
    private static IEnumerable<Hdf5Cursor> DenseMessages(Hdf5Object owner) =>
        owner.DenseMessages(
            Hdf5Message.AttributeInfo,
            orderSize: 2,
            record => (record.Take(8), record.Byte() & 2) is (var identifier, 0) ? identifier : null);
}
