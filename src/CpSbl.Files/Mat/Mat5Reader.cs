using System.IO.Compression;

namespace CpSbl.Files;

/// <summary>MAT v5 to v7: a header, then one matrix element for each variable, which v7 compresses.</summary>
internal sealed class Mat5Reader(DataFileBuilder file, List<MatCells>? cells = null)
{
    public static bool Recognises(ByteStore store) => store.Head(MatCodes.HeaderBytes)
        is { Length: MatCodes.HeaderBytes } and ([.., 0, 1, (byte)'I', (byte)'M'] or [.., 1, 0, (byte)'M', (byte)'I']);

    public static DataFile Read(DataFileBuilder file, List<MatCells>? cells = null)
    {
        var reader = new Mat5Reader(file, cells);
        bool bigEndian = file.Bytes.Head(MatCodes.HeaderBytes)[^1] == 'I', isCompressed = false;
        for (long position = MatCodes.HeaderBytes; position < file.Bytes.Length;)
        {
            MatElement element = MatElement.At(file.Bytes, position, bigEndian);
            file.Bytes.Require(element.Start, element.Length);
            isCompressed |= element.Type == MatType.Compressed;
            if (element.Type == MatType.Compressed)
            {
                reader.ReadCompressed(element);
            }
            else
            {
                reader.ReadMatrix(element, null, depth: 0);
            }

            position = element.End;
        }

        return file.Build(isCompressed ? "MAT v7" : "MAT v6", batchAxesTrail: true);
    }

    private static Header ReadHeader(MatElement matrix, string? fieldName)
    {
        MatElement flagElement = matrix.First(), second = flagElement.Next();
        uint flags = MatElement.Word(matrix.Store.Read(flagElement.Start, 4), matrix.BigEndian);

        // Strings, tables and other modern objects have no shape, so the name comes in its place.
        bool hasShape = (MatClass)(byte)flags != MatClass.Opaque;
        MatElement nameElement = hasShape ? second.Next() : second;
        return new(
            fieldName ?? nameElement.ToText(), flags, hasShape ? second.ToReal(FileLimits.Axes) : [], nameElement);
    }

    private void ReadCompressed(MatElement packed)
    {
        // The name is inside, within the head that costs nothing to unpack.
        string name = "";
        Stream Open() => new ZLibStream(file.Bytes.AsStream(packed.Start, packed.Length), CompressionMode.Decompress);
        MatElement Unpack(long length) => MatElement.At(
            new UnpackingStore(Open, MatElement.TagBytes + length, bytes => file.Budget.Spend(name, bytes)),
            0,
            packed.BigEndian);

        MatElement matrix = Unpack(Unpack(length: 0).Length);
        name = matrix is { Type: MatType.Matrix, Length: > 0 }
            ? ReadHeader(matrix, null).Name
            : throw MatCodes.Damaged("a variable's tag");
        file.WithinLimits(name, () =>
        {
            file.Budget.Check(name, matrix.Length);
            ReadMatrix(matrix, null, depth: 0);
        });
    }

    /// <summary>A matrix holds its flags, its shape, its name (empty in a field) and then its contents.</summary>
    public void ReadMatrix(MatElement matrix, string? fieldName, int depth)
    {
        if (matrix.Type != MatType.Matrix)
        {
            throw MatCodes.Damaged("a variable's tag");
        }

        if (matrix.Length == 0)
        {
            file.Add(fieldName ?? throw MatCodes.Damaged("a variable"), NumericArray.FromReal([], 0, 0));
            return;
        }

        Header header = ReadHeader(matrix, fieldName);
        file.WithinLimits(header.Name, () => ReadContents(header, depth));
    }

    private void ReadContents(Header header, int depth)
    {
        (MatClass matClass, MatElement nameElement) = (header.Class, header.NameElement);
        switch (matClass)
        {
            case MatClass.UInt8 when header.Name.Length == 0:
                // MATLAB keeps the insides of objects in a last, nameless variable.
                file.Enter(depth);
                break;
            case MatClass.Struct when header.Shape.All(length => length == 1):
                ReadStruct(header.Name, nameElement.Next(), depth + 1);
                break;
            case MatClass.Char when MatCodes.IsLine(header.Shape):
                file.AddText(header.Name, header.Shape.Contains(0) ? "" : nameElement.Next().ToText());
                break;
            case MatClass.Cell when cells is not null:
                cells.Add(new(header.Name, header.Shape, nameElement));
                break;
            case MatClass.Sparse:
                ReadSparse(header, nameElement.Next());
                break;
            case >= MatClass.Double and <= MatClass.UInt64:
                ElementType type = MatCodes.Numbers.First(number => number.Class == matClass).Element;
                ReadNumbers(header, type, nameElement.Next());
                break;
            default:
                file.Skip(header.Name, matClass switch
                {
                    MatClass.Cell => MatCodes.Cell,
                    MatClass.Struct => MatCodes.StructArray,
                    MatClass.Char => MatCodes.TextArray,
                    MatClass.Function => MatCodes.Function,
                    _ => MatCodes.Object,
                });
                break;
        }
    }

    private void ReadNumbers(Header header, ElementType type, MatElement realPart)
    {
        type = header.IsLogical ? ElementType.Boolean : type;
        int[] shape = FileLimits.CheckShape(header.Name, header.Shape, type.Size * (header.IsComplex ? 2 : 1));
        long count = Layout.CountOf(shape);
        realPart.Require(count);
        file.Add(header.Name, new NumericArray(Layout.ColumnMajor(shape), type, header.IsComplex, () =>
        {
            realPart.Store.Complete();
            return new Planes(realPart.AsPlane(count), header.IsComplex ? realPart.Next().AsPlane(count) : null);
        }));
    }

    private void ReadSparse(Header header, MatElement rows)
    {
        if (header.Shape is not [double rowCount, double columnCount])
        {
            throw MatCodes.Damaged($"the shape of '{header.Name}'");
        }

        ElementType type = header.IsLogical ? ElementType.Boolean : ElementType.Float64;
        new SparseMatrix(rowCount, columnCount, type, header.IsComplex).AddTo(file, header.Name, () =>
        {
            rows.Store.Complete();
            MatElement starts = rows.Next(), real = starts.Next();
            double[] columnStarts = starts.ToReal();
            if (header.IsLogical && real.Count < columnStarts.LastOrDefault())
            {
                // MATLAB tags the bytes of a logical sparse matrix as doubles.
                real = real with { Type = MatType.UInt8 };
            }

            double[] parts = real.ToReal();
            double[] imaginary = header.IsComplex ? real.Next().ToReal() : new double[parts.Length];
            return SparseMatrix.ByColumns(
                rows.ToReal(), columnStarts, [.. parts.Zip(imaginary, (re, im) => new Complex(re, im))]);
        });
    }

    /// <summary>A struct holds the width of a name, the names padded to it, and a matrix for each field.</summary>
    private void ReadStruct(string name, MatElement widthElement, int depth)
    {
        file.Enter(depth);
        MatElement names = widthElement.Next(), field = names;
        long width = (long)widthElement.ToReal(maxCount: 1).FirstOrDefault();
        if (names.Length == 0)
        {
            file.Skip(name, MatCodes.EmptyStruct);
        }

        for (long offset = 0; offset < names.Length; offset += width > 0 ? width : throw MatCodes.Damaged($"'{name}'"))
        {
            field = field.Next();
            string fieldName = (names with { Start = names.Start + offset, Length = width }).ToText();
            ReadMatrix(field, DataFileBuilder.Join(name, fieldName), depth);
        }
    }

    private sealed record Header(string Name, uint Flags, double[] Shape, MatElement NameElement)
    {
        public MatClass Class => (MatClass)(byte)Flags;

        public bool IsComplex => (Flags & MatCodes.ComplexFlag) != 0;

        public bool IsLogical => (Flags & MatCodes.LogicalFlag) != 0;
    }
}
