namespace CpSbl.Files;

/// <summary>A cell array of a MAT v5 to v7 file. Other readers skip it; its cells are read only on demand.</summary>
/// <param name="Name">The variable's name.</param>
/// <param name="Shape">The shape that its header claims.</param>
/// <param name="Before">The element that precedes the first cell.</param>
internal sealed record MatCells(string Name, double[] Shape, MatElement Before)
{
    private const int MostCells = 10_000_000;

    /// <summary>A file's cell arrays; null if it is not a MAT file of those versions.</summary>
    public static IReadOnlyList<MatCells>? In(string path) => DataFileBuilder.Blame(path, () =>
    {
        var bytes = ByteStore.Open(path);
        if (!Mat5Reader.Recognises(bytes))
        {
            return null;
        }

        List<MatCells> found = [];
        _ = Mat5Reader.Read(new(path, bytes), found);
        return found;
    });

    /// <summary>Each cell's numeric arrays, in MATLAB's linear order: the cell's own, or a struct's fields.</summary>
    public IEnumerable<IReadOnlyList<NamedArray>> Read(string path)
    {
        double count = Shape.Aggregate(1.0, (product, length) => product * length);
        if (count > MostCells)
        {
            throw new InvalidInputException(
                $"{path}: a cell array has {count} cells, over the limit of {MostCells:N0}; save it in parts.");
        }

        MatElement cell = Before;
        for (int index = 1; index <= count; index++)
        {
            yield return DataFileBuilder.Blame(path, () =>
            {
                var contents = new DataFileBuilder(path, cell.Store);
                cell = cell.Next();
                new Mat5Reader(contents).ReadMatrix(cell, $"{Name}{{{index}}}", depth: 1);
                return contents.Build("MAT", batchAxesTrail: true).Arrays;
            });
        }
    }
}
