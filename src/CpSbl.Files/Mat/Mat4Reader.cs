using System.Text;

namespace CpSbl.Files;

/// <summary>MAT v4: for each matrix, five integers, its name, its real parts and its imaginary parts.</summary>
internal static class Mat4Reader
{
    private const int HeaderBytes = 20;

    private static readonly ElementType[] Precisions =
    [
        ElementType.Float64, ElementType.Float32, ElementType.Signed(4), ElementType.Signed(2),
        ElementType.Unsigned(2), ElementType.Unsigned(1),
    ];

    private enum Form
    {
        Full,
        Text,
        Sparse,
    }

    /// <summary>The format has no signature, so a plausible first header stands for one.</summary>
    public static bool Recognises(ByteStore store) => store.Length > HeaderBytes && ReadHeader(store, 0) is not null;

    public static DataFile Read(DataFileBuilder file)
    {
        ByteStore store = file.Bytes;
        for (long position = 0; position < store.Length;)
        {
            Header header = ReadHeader(store, position) ?? throw MatCodes.Damaged("a variable's header");
            string name = Encoding.UTF8.GetString(store.Read(position + HeaderBytes, header.NameBytes)).Split('\0')[0];
            int size = header.Type.Size, parts = header.IsComplex ? 2 : 1;
            Layout layout = Layout.ColumnMajor(FileLimits.CheckShape(name, header.Shape, parts * size));
            var real = new Plane(store, position + HeaderBytes + header.NameBytes, header.Type, size, header.BigEndian);
            store.Require(real.Start, parts * layout.Count * size);
            position = real.Start + (parts * layout.Count * size);

            Plane? imaginary = header.IsComplex ? real with { Start = real.Start + (layout.Count * size) } : null;
            var planes = new Planes(real, imaginary);
            Add(file, name, header, new NumericArray(layout, header.Type, header.IsComplex, () => planes));
        }

        return file.Build("MAT v4", batchAxesTrail: true);
    }

    private static void Add(DataFileBuilder file, string name, Header header, NumericArray array)
    {
        switch (header.Form)
        {
            case Form.Full:
                file.Add(name, array);
                break;
            case Form.Sparse:
                AddSparse(file, name, array);
                break;
            case Form.Text when MatCodes.IsLine(header.Shape):
                file.AddText(name, MatCodes.ToText(array));
                break;
            default:
                file.Skip(name, MatCodes.TextArray);
                break;
        }
    }

    /// <summary>Each row is two indices, a real part and perhaps an imaginary one. The last is the shape.</summary>
    private static void AddSparse(DataFileBuilder file, string name, NumericArray table)
    {
        if (table.Shape is not [> 0 and int rows, (3 or 4) and int width] || table.Count > FileLimits.EntriesInMemory)
        {
            throw MatCodes.Damaged($"the sparse matrix '{name}'");
        }

        double[] shape = table.Slice(0, rows - 1).ToReal();
        new SparseMatrix(shape[0], shape[1], ElementType.Float64, IsComplex: width == 4).AddTo(
            file, name, () => table.ToReal().Chunk(width).SkipLast(1).Select(
                row => new SparseEntry(row[0] - 1, row[1] - 1, new Complex(row[2], row.ElementAtOrDefault(3)))));
    }

    private static Header? ReadHeader(ByteStore store, long position)
    {
        // The code's decimal digits are the byte order, a zero, the precision and the form.
        byte[] bytes = store.Read(position, HeaderBytes);
        bool bigEndian = MatElement.Word(bytes, bigEndian: true) / 100 == 10;
        uint Word(int index) => MatElement.Word(bytes.AsSpan(4 * index), bigEndian);

        uint code = Word(0) - (bigEndian ? 1000u : 0u), precision = code / 10, form = code % 10;
        return precision < Precisions.Length && form <= 2 && Word(3) <= 1 && Word(4) is > 0 and <= FileLimits.TextLength
            ? new Header(bigEndian, Precisions[precision], (Form)form, [Word(1), Word(2)], Word(3) == 1, Word(4))
            : null;
    }

    private sealed record Header(
        bool BigEndian, ElementType Type, Form Form, double[] Shape, bool IsComplex, uint NameBytes);
}
