namespace CpSbl.Files;

/// <summary>Writes a matrix as CSV, with complex values as 1+2j, which NumPy, MATLAB and Octave all read.</summary>
internal static class CsvWriter
{
    public static void Write(Stream stream, NamedArray variable)
    {
        NumericArray matrix = variable.Array;
        if (matrix.Rank > 2 || matrix.Count == 0)
        {
            throw new InvalidDataException(
                $"CSV holds one matrix, and '{variable.Name}' is {matrix.ShapeText}; write .npy, .npz, .mat or .h5");
        }

        while (matrix.Rank < 2)
        {
            matrix = matrix.InsertAxis(matrix.Rank);
        }

        using var writer = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
        for (int row = 0; row < matrix.Shape[0]; row++)
        {
            writer.WriteLine(string.Join(',', Cells(matrix.Slice(0, row))));
        }
    }

    private static IEnumerable<string> Cells(NumericArray row)
    {
        if (row.IsComplex)
        {
            return row.ToComplex().Select(NumberText.Format);
        }

        if (!row.Type.IsInteger)
        {
            return row.ToReal().Select(NumberText.Format);
        }

        using var bytes = new MemoryStream();
        row.WriteTo(bytes);
        return bytes.ToArray().Chunk(row.Type.Size).Select(value => row.Type.ReadInteger(value).ToString());
    }
}
