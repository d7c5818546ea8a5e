namespace CpSbl.Files;

/// <summary>
/// How MATLAB and Octave keep a variable in HDF5. Each method adds the variable, or for a struct returns the group
/// of its fields, or raises <see cref="NotSupportedException"/> to say what it is instead.
/// </summary>
internal static class Hdf5Dialects
{
    public static Hdf5Object? ReadMatlab(DataFileBuilder file, string name, Hdf5Object variable)
    {
        string? className = variable.Attribute("MATLAB_class")?.Text;
        bool isEmpty = variable.Attribute("MATLAB_empty") is not null;
        if (className is null or "struct" && !variable.IsDataset)
        {
            // The fields of an array of structs are references, and have no class of their own.
            return variable.Links.Keys.Select(variable.Member).Any(field => field is { IsDataset: true }
                && field.Attribute("MATLAB_class") is null && new Hdf5Dataset(field).Type.Class == Hdf5Class.Reference)
                ? throw new NotSupportedException(MatCodes.StructArray)
                : variable;
        }

        if (className == "char")
        {
            AddText(file, name, isEmpty ? null : Reversed(file, name, variable));
            return null;
        }

        ElementType? type = className is null ? null : MatCodes.TypeOf(className) ?? throw new NotSupportedException(
            className switch
            {
                "cell" => MatCodes.Cell,
                "struct" => MatCodes.EmptyStruct,
                "function_handle" => MatCodes.Function,
                _ => MatCodes.Object,
            });
        if (variable.Attribute("MATLAB_sparse") is { } rows)
        {
            double rowCount = rows.Number?.Real ?? throw Hdf5File.Damaged();
            AddSparse(file, name, variable, rowCount, type == ElementType.Boolean, ("ir", "jc"));
            return null;
        }

        NumericArray array = isEmpty ? Empty(file, name, variable) : Reversed(file, name, variable);
        file.Add(name, array.As(type ?? array.Type));
        return null;
    }

    /// <summary>Octave makes each variable a group of a type's name and a value.</summary>
    public static Hdf5Object? ReadOctave(DataFileBuilder file, string name, Hdf5Object variable)
    {
        string? type = new Hdf5Dataset(variable.Member("type") ?? throw Hdf5File.Damaged()).ToText(file, name);
        Hdf5Object value = variable.Member("value") ?? throw Hdf5File.Damaged();
        bool isEmpty = variable.Attribute("OCTAVE_EMPTY_MATRIX") is not null;
        switch (type)
        {
            case "scalar struct":
                return value;
            case "string" or "sq_string":
                AddText(file, name, isEmpty ? null : Reversed(file, name, value));
                return null;
            case "sparse matrix" or "sparse complex matrix" or "sparse bool matrix" when !value.IsDataset:
                double rowCount = Part(file, name, value, "nr") is { Count: 1 } rows
                    ? rows.ToReal()[0]
                    : throw Hdf5File.Damaged();
                AddSparse(file, name, value, rowCount, type == "sparse bool matrix", ("ridx", "cidx"));
                return null;
            case "range" or "double_range":
                Hdf5Cursor range = new Hdf5Dataset(value).OnlyEntry(file, name);
                double Next() => BitConverter.Int64BitsToDouble(range.Number(sizeof(double)));
                new SteppedRange(Next(), Next(), Next()).AddTo(file, name);
                return null;
            case not null when value.IsDataset && !type.EndsWith("range", StringComparison.Ordinal):
                NumericArray array = isEmpty ? Empty(file, name, value) : Reversed(file, name, value);
                file.Add(name, type is "bool" or "bool matrix" ? array.As(ElementType.Boolean) : array);
                return null;
            default:
                throw new NotSupportedException($"an Octave {type}; save it with -v7");
        }
    }

    private static NumericArray Reversed(DataFileBuilder file, string name, Hdf5Object dataset)
    {
        NumericArray array = new Hdf5Dataset(dataset).ToArray(file, name).Transpose();
        while (array.Rank < 2)
        {
            array = array.InsertAxis(array.Rank);
        }

        return array;
    }

    /// <summary>An empty array is stored as its shape.</summary>
    private static NumericArray Empty(DataFileBuilder file, string name, Hdf5Object dataset)
    {
        NumericArray shape = new Hdf5Dataset(dataset).ToArray(file, name);
        FileLimits.CheckAxes(name, shape.Count);
        int[] lengths = FileLimits.CheckShape(name, shape.ToReal(), entryBytes: 1);
        return lengths.Contains(0) ? NumericArray.FromReal([], lengths) : throw Hdf5File.Damaged();
    }

    private static void AddText(DataFileBuilder file, string name, NumericArray? codes)
    {
        if (codes is not null && !MatCodes.IsLine([.. codes.Shape.Select(length => (double)length)]))
        {
            throw new NotSupportedException(MatCodes.TextArray);
        }

        file.AddText(name, codes is null ? "" : MatCodes.ToText(codes));
    }

    // A sparse matrix of zeros has only its column starts.
    private static NumericArray Part(DataFileBuilder file, string name, Hdf5Object group, string part) =>
        group.Member(part) is { } dataset ? new Hdf5Dataset(dataset).ToArray(file, name) : NumericArray.FromReal([], 0);

    private static void AddSparse(
        DataFileBuilder file, string name, Hdf5Object group, double rowCount, bool isLogical,
        (string Rows, string Starts) names)
    {
        NumericArray rows = Part(file, name, group, names.Rows), starts = Part(file, name, group, names.Starts);
        NumericArray values = Part(file, name, group, "data");
        ElementType type = isLogical ? ElementType.Boolean : ElementType.Float64;
        new SparseMatrix(rowCount, starts.Count - 1, type, values.IsComplex)
            .AddTo(file, name, () => SparseMatrix.ByColumns(rows.ToReal(), starts.ToReal(), values.ToComplex()));
    }
}
