using System.Runtime.InteropServices;
using System.Text;

namespace CpSbl.Files;

/// <summary>Writes MAT v6, which every MATLAB, Octave and SciPy loads. Noisy doubles gain nothing from v7.</summary>
internal sealed class MatWriter(Stream stream)
{
    private const int MaxNameLength = 63;

    public static void Write(Stream stream, IReadOnlyList<NamedArray> arrays, IReadOnlyList<NamedText> texts)
    {
        stream.Write(Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file, written by cpsbl".PadRight(116)));
        stream.Write([.. new byte[8], 0, 1, .. "IM"u8]);
        var writer = new MatWriter(stream);
        foreach ((string name, VariableTree variable) in VariableTree.Of(arrays, texts, LegalName).Members)
        {
            writer.WriteMatrix(name, variable);
        }
    }

    /// <summary>MATLAB loads only names of letters, digits and underscores that start with a letter.</summary>
    private static string LegalName(string name)
    {
        string legal = string.Concat(name.Select(c => char.IsAsciiLetterOrDigit(c) ? c : '_'));
        legal = char.IsAsciiLetter(legal.FirstOrDefault()) ? legal : "x" + legal;
        return legal[..Math.Min(legal.Length, MaxNameLength)];
    }

    private static void CheckLength(long bytes)
    {
        if (bytes > int.MaxValue)
        {
            throw new InvalidDataException("a MAT file's variable holds at most 2 GiB; write .h5 or .npz");
        }
    }

    private void WriteMatrix(string name, VariableTree variable) => WriteElement(MatType.Matrix, () =>
    {
        if (variable.Array is { } array)
        {
            WriteNumbers(name, array.Type is (NumberKind.Float, 2) ? array.As(ElementType.Float32) : array);
        }
        else if (variable.Text is { } text)
        {
            WriteHeader(name, (uint)MatClass.Char, [1, text.Length]);
            WriteElement(MatType.Utf16, Encoding.Unicode.GetBytes(text));
        }
        else
        {
            WriteStruct(name, variable.Members);
        }
    });

    private void WriteNumbers(string name, NumericArray array)
    {
        CheckLength(array.Count * array.Type.Size * (array.IsComplex ? 2 : 1));
        MatNumber number = MatCodes.Numbers.First(candidate => candidate.Element == array.Type);
        uint flags = (uint)number.Class
            | (array.IsComplex ? MatCodes.ComplexFlag : 0)
            | (array.Type == ElementType.Boolean ? MatCodes.LogicalFlag : 0);

        // MATLAB has no array of fewer than two axes: a vector becomes a row.
        WriteHeader(name, flags, [.. Enumerable.Repeat(1, Math.Max(0, 2 - array.Rank)), .. array.Shape]);
        WriteElement(number.Stored, () => array.Transpose().WriteTo(stream, ArrayParts.Real));
        if (array.IsComplex)
        {
            WriteElement(number.Stored, () => array.Transpose().WriteTo(stream, ArrayParts.Imaginary));
        }
    }

    private void WriteStruct(string name, OrderedDictionary<string, VariableTree> fields)
    {
        const int Width = MaxNameLength + 1;
        WriteHeader(name, (uint)MatClass.Struct, [1, 1]);

        // Octave reads the width only in the short form, which shares its tag.
        WriteIntegers((sizeof(int) << 16) | (int)MatType.Int32, Width);
        string names = string.Concat(fields.Keys.Select(field => field.PadRight(Width, '\0')));
        WriteElement(MatType.Int8, Encoding.ASCII.GetBytes(names));
        foreach (VariableTree field in fields.Values)
        {
            WriteMatrix("", field);
        }
    }

    private void WriteHeader(string name, uint flags, int[] shape)
    {
        WriteElement(MatType.UInt32, () => WriteIntegers((int)flags, 0));
        WriteElement(MatType.Int32, () => WriteIntegers(shape));
        WriteElement(MatType.Int8, Encoding.ASCII.GetBytes(name));
    }

    private void WriteElement(MatType type, byte[] contents) => WriteElement(type, () => stream.Write(contents));

    /// <summary>Writes the contents, then goes back to put their length in the tag.</summary>
    private void WriteElement(MatType type, Action writeContents)
    {
        WriteIntegers((int)type, 0);
        long start = stream.Position;
        writeContents();
        long length = stream.Position - start;
        CheckLength(length);
        stream.Position = start - sizeof(int);
        WriteIntegers((int)length);
        stream.Position = start + length;
        stream.Write(new byte[-length & 7]);
    }

    private void WriteIntegers(params ReadOnlySpan<int> values) => stream.Write(MemoryMarshal.AsBytes(values));
}
