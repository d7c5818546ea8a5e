namespace CpSbl.Files;

/// <summary>Octave's default format: each variable's name, type, shape and values, as text.</summary>
internal sealed class OctaveTextReader(OctaveLines lines, DataFileBuilder file)
{
    public static bool Recognises(string head) =>
        head.Contains("Created by Octave") || (head.Contains(" name: ") && head.Contains(" type: "));

    public static DataFile Read(DataFileBuilder file)
    {
        var lines = new OctaveLines(TextDecoding.DecodeLeniently(file.Bytes));
        var reader = new OctaveTextReader(lines, file);
        while (lines.SkipComments())
        {
            reader.ReadVariable("", depth: 0);
        }

        return file.Build("Octave text", batchAxesTrail: true);
    }

    private void ReadVariable(string parent, int depth) =>
        ReadValue(DataFileBuilder.Join(parent, lines.Key("name")), depth);

    private void ReadValue(string name, int depth)
    {
        FileLimits.CheckNesting(depth);
        string type = lines.Key("type").Replace("global ", "");
        switch (type)
        {
            case "scalar struct":
                file.Enter(depth + 1);
                _ = ReadShape(name);
                for (double fields = lines.Count("length"); fields > 0; fields--)
                {
                    ReadVariable(name, depth + 1);
                }

                break;
            case "lazy_index":
                lines.Key("name");
                ReadValue(name, depth + 1);
                break;
            case "string" or "sq_string" or "null_string" or "null_sq_string":
                ReadText(name);
                break;
            case "cell":
                PassOver(name, MatCodes.Cell, Layout.CountOf(ReadShape(name)), depth);
                break;
            case "struct" or "class" or "function handle":
                // Their parts, or the values that a function captured, follow as variables.
                lines.SkipTo("length", "name");
                string reason = type switch
                {
                    "struct" => MatCodes.StructArray,
                    "class" => MatCodes.Object,
                    _ => MatCodes.Function,
                };
                PassOver(name, reason, lines.TryCount("length") ?? 0, depth);
                break;
            default:
                ReadNumbers(name, type);
                break;
        }
    }

    /// <summary>Only reading the parts of an unusable variable finds its end.</summary>
    private void PassOver(string name, string reason, double parts, int depth)
    {
        file.Skip(name, reason);
        for (; parts > 0; parts--)
        {
            new OctaveTextReader(lines, new DataFileBuilder(name, file.Bytes)).ReadVariable(name, depth + 1);
        }
    }

    private void ReadText(string name)
    {
        string? text = null;
        double? rows = lines.TryCount("elements");
        if (rows is null)
        {
            long length = Layout.CountOf(ReadShape(name));
            lines.Text(length == 0 ? 0 : length + 1);
        }

        for (double row = 0; row < rows; row++)
        {
            text = lines.Text(lines.Count("length"));
        }

        if (rows <= 1 && (text ?? "") is { Length: <= FileLimits.TextLength } line)
        {
            file.AddText(name, line);
        }
        else
        {
            file.Skip(name, MatCodes.TextArray);
        }
    }

    /// <summary>A numeric type's name is words such as "float complex diagonal matrix" or "int8 scalar".</summary>
    private void ReadNumbers(string name, string typeName)
    {
        string[] words = typeName.Split(' ', '_');
        bool isComplex = words.Contains("complex");
        ElementType type = words.Contains("bool") ? ElementType.Boolean
            : MatCodes.TypeOf(words[0] == "float" ? "single" : words[0]) ?? ElementType.Float64;
        switch (words)
        {
            case [.., "scalar" or "bool"]:
                file.Add(name, ReadValues(Layout.RowMajor([1, 1]), type, isComplex));
                break;
            case [.., "range"]:
                lines.SkipComments();
                new SteppedRange(lines.Number().Real, lines.Number().Real, lines.Number().Real).AddTo(file, name);
                break;
            case ["sparse", .., "matrix"]:
                double count = lines.Count("nnz");
                ReadEntries(name, new(lines.Count("rows"), lines.Count("columns"), type, isComplex), count, _ =>
                    new SparseEntry(lines.Number().Real - 1, lines.Number().Real - 1, lines.Number()));
                break;
            case [.., "diagonal", "matrix"]:
                var diagonal = new SparseMatrix(lines.Count("rows"), lines.Count("columns"), type, isComplex);
                ReadEntries(name, diagonal, Math.Min(diagonal.Rows, diagonal.Columns), i => new(i, i, lines.Number()));
                break;
            case ["permutation", "matrix"]:
                double size = lines.Count("size");
                bool byColumns = lines.Key("orient") == "c";
                ReadEntries(name, new(size, size, type, IsComplex: false), size, i =>
                    byColumns ? new(lines.Number().Real - 1, i, 1) : new(i, lines.Number().Real - 1, 1));
                break;
            case [.., "matrix"]:
                // Values follow "rows" and "columns" row by row, and "ndims" column by column.
                Layout layout = lines.TryCount("rows") is double rows
                    ? Layout.RowMajor(FileLimits.CheckShape(name, [rows, lines.Count("columns")], type.Size))
                    : Layout.ColumnMajor(ReadShape(name));
                file.Add(name, ReadValues(layout, type, isComplex));
                break;
            default:
                file.Skip(name, $"an Octave {typeName}");
                lines.SkipTo("name");
                break;
        }
    }

    private int[] ReadShape(string name)
    {
        if (lines.TryCount("ndims") is not double rank)
        {
            return FileLimits.CheckShape(name, [lines.Count("rows"), lines.Count("columns")], entryBytes: 1);
        }

        FileLimits.CheckAxes(name, (long)Math.Min(rank, int.MaxValue));
        return FileLimits.CheckShape(name, [.. Enumerable.Range(0, (int)rank).Select(_ => lines.Number().Real)], 1);
    }

    private NumericArray ReadValues(Layout layout, ElementType type, bool isComplex)
    {
        if (layout.Count > lines.Remaining)
        {
            throw lines.Fault($"{layout.Count} values are announced and fewer follow");
        }

        int entrySize = type.Size * (isComplex ? 2 : 1);
        ByteStore store = ByteStore.Allocate(layout.Count * entrySize);
        using var stream = new BufferedStream(store.AsStream());
        Span<byte> entry = stackalloc byte[2 * type.Size];
        for (long i = 0; i < layout.Count; i++)
        {
            if (type.IsInteger)
            {
                type.WriteInteger(lines.Integer(), entry);
            }
            else
            {
                Complex value = lines.Number();
                type.Write(value.Real, entry);
                type.Write(value.Imaginary, entry[type.Size..]);
            }

            stream.Write(entry[..entrySize]);
        }

        return new NumericArray(layout, type, isComplex, () => Planes.Interleaved(store, 0, type, isComplex));
    }

    private void ReadEntries(string name, SparseMatrix matrix, double count, Func<int, SparseEntry> readEntry)
    {
        List<SparseEntry> entries = [];
        while (entries.Count < count)
        {
            entries.Add(readEntry(entries.Count));
        }

        matrix.AddTo(file, name, () => entries);
    }
}
