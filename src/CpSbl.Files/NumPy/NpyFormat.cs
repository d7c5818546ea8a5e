using System.Text;

namespace CpSbl.Files;

/// <summary>NumPy's .npy: a header, then one array's values.</summary>
internal static class NpyFormat
{
    /// <summary>NumPy's letter for each <see cref="NumberKind"/>.</summary>
    private const string KindLetters = "fiub";

    public static bool Recognises(ByteStore store) => store.Head(NpyHeader.Magic.Length).SequenceEqual(NpyHeader.Magic);

    public static DataFile Read(DataFileBuilder file)
    {
        ReadVariable(file, file.Stem, file.Bytes);
        return file.Build("NumPy .npy", batchAxesTrail: false) with { HoldsOneUnnamedArray = true };
    }

    public static void ReadVariable(DataFileBuilder file, string name, ByteStore store)
    {
        NpyHeader header = NpyHeader.Read(store);
        string code = header.Descriptor?.TrimStart('<', '>', '|', '=') ?? "V";
        bool bigEndian = header.Descriptor is ['>', ..];
        char letter = code.FirstOrDefault();
        int size = code.Length > 1 && int.TryParse(code.AsSpan(1), out int parsed) ? parsed : 0;
        bool isComplex = letter == 'c';
        int kind = KindLetters.IndexOf(isComplex ? 'f' : letter);
        var type = new ElementType((NumberKind)kind, isComplex ? size / 2 : size);

        if (kind >= 0 && type.IsSupported)
        {
            int[] shape = FileLimits.CheckShape(name, header.Shape, size);
            Layout layout = header.FortranOrder ? Layout.ColumnMajor(shape) : Layout.RowMajor(shape);
            long bytes = layout.Count * size;
            store.Require(header.DataStart, bytes);
            var array = new NumericArray(layout, type, isComplex, () =>
            {
                store.Complete();
                store.Require(header.DataStart, bytes);
                return Planes.Interleaved(store, header.DataStart, type, isComplex, bigEndian);
            });
            file.Add(new NamedArray(name, array) { Warning = Surplus(store.Length - header.DataStart - bytes, name) });
        }
        else if (letter is 'U' or 'S' && size <= FileLimits.TextLength && header.Shape is [] or [1])
        {
            Encoding encoding = letter == 'S' ? Encoding.UTF8 : new UTF32Encoding(bigEndian, byteOrderMark: false);
            byte[] bytes = store.Read(header.DataStart, letter == 'S' ? size : 4L * size);
            file.AddText(name, encoding.GetString(bytes).TrimEnd('\0'));
        }
        else
        {
            file.Skip(name, letter switch
            {
                'O' => "pickled Python objects, which are never loaded; save plain arrays with numpy.savez",
                'U' or 'S' => "an array of text",
                'V' => "a record array; save each field as its own array",
                'M' or 'm' => "dates or durations",
                'f' or 'c' => "extended precision; convert it with .astype(complex)",
                _ => $"of the unknown type '{header.Descriptor}'",
            });
        }
    }

    public static void Write(Stream stream, NumericArray array)
    {
        array = array.WithNumPyType();
        (NumberKind kind, int size) = array.Type;
        string code = array.IsComplex ? $"c{2 * size}" : $"{KindLetters[(int)kind]}{size}";
        NpyHeader.Write(stream, (size == 1 ? "|" : "<") + code, array.Shape);
        array.WriteTo(stream);
    }

    public static void Write(Stream stream, string text)
    {
        byte[] bytes = Encoding.UTF32.GetBytes(text.Length == 0 ? "\0" : text);
        NpyHeader.Write(stream, $"<U{bytes.Length / 4}", []);
        stream.Write(bytes);
    }

    /// <summary>NumPy's complex numbers are pairs of singles or doubles, so MATLAB's complex integers widen.</summary>
    public static NumericArray WithNumPyType(this NumericArray array) =>
        array.IsComplex && array.Type != ElementType.Float32 ? array.As(ElementType.Float64) : array;

    // numpy.save on an open file appends, and numpy.load then gives the first array without a word.
    private static string? Surplus(long bytes, string name) => bytes == 0
        ? null
        : $"goes on for {FileLimits.Describe(bytes)} after '{name}', as when more arrays are saved into one file. Only "
            + "the first is read; stack them into a batch, or use numpy.savez";
}
