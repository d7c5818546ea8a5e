namespace CpSbl.Files;

/// <summary>The numbers of a table, without the title, the header and the rows' labels around them.</summary>
/// <param name="Rows">The lines of numbers.</param>
/// <param name="FirstColumn">The first column that is not a label.</param>
/// <param name="LabelsAfter">The number of columns of text after the numbers.</param>
internal sealed record CsvFrame(List<CsvLine> Rows, int FirstColumn, int LabelsAfter)
{
    private const int MaxLabelColumns = 16;

    // Room for a header, its units and some notes.
    private const int MaxHeaderLines = 16;

    // Three coordinates and a number. The labels of more rows are those of items, not of quantities.
    private const int MaxNamedRows = 4;

    public static CsvFrame Find(List<CsvLine> lines, char separator)
    {
        int width = lines.LastOrDefault(line => line.LooksNumeric)?.Cells(separator).Count
            ?? lines.LastOrDefault()?.Cells(separator).Count ?? 0;
        int headings = lines.TakeWhile(line => IsHeading(line.Cells(separator), width)).Count();
        if (headings == lines.Count)
        {
            throw new InvalidDataException("it is text with no table of numbers; give a MAT, NumPy, HDF5 or CSV file");
        }

        List<CsvLine> rows = WithoutColumnNumbers(lines[headings..], separator);
        IEnumerable<string> Column(int index) =>
            rows.Select(row => row.Cells(separator).ElementAtOrDefault(index) ?? "0");

        // pandas and R leave the header's first cell empty above the rows' numbers.
        bool hasRowNumbers = headings > 0 && lines[headings - 1].Cells(separator) is ["", _, ..] header
            && header.Count == width && Column(0).All(CsvCell.IsInteger);
        int first = hasRowNumbers ? 1 : 0, after = 0;
        bool IsSpare(int index) =>
            first + after < Math.Min(width - 1, MaxLabelColumns) && Column(index).All(CsvCell.IsLabel);
        while (IsSpare(first))
        {
            first++;
        }

        while (IsSpare(width - 1 - after))
        {
            after++;
        }

        return new CsvFrame(rows, first, after);
    }

    /// <summary>The labels beside the rows, and each line above the numbers, without its names for labels.</summary>
    public List<TableHeader> Headers(string text, char separator)
    {
        List<TableHeader> headers = [];
        if (FirstColumn > 0 && Rows.Count <= MaxNamedRows)
        {
            headers.Add(new([.. Rows.Select(row => Heading.Parse(row.Cells(separator)[0]))], NamesRows: true));
        }

        int width = Rows[0].Cells(separator).Count;
        string[] lines = text.Split('\n', Rows[0].Number);
        foreach (Heading[] row in Heading.RowsOf(lines.SkipLast(1).TakeLast(MaxHeaderLines)))
        {
            // R has no heading above the rows' labels, so a line of another width is kept whole.
            headers.Add(new(row.Length == width ? row[FirstColumn..^LabelsAfter] : row));
        }

        return headers;
    }

    /// <summary>
    /// A title may have a number in it, as in "Run 3". A line that is as wide as the table or starts with a number
    /// is data, so that a slip in the first row never drops it.
    /// </summary>
    private static bool IsHeading(List<string> cells, int width) =>
        cells.All(CsvCell.IsLabel)
        || (cells is ["", ..] && cells.Count == width && AreColumnNumbers(cells[1..]) && width > 1)
        || (cells.Count != width && cells.Count(CsvCell.IsNumber) <= cells.Count / 2
            && cells.Any(cell => cell.Length > 0 && CsvCell.IsLabel(cell)))
        || (cells is [string title] && title.Any(char.IsWhiteSpace) && width > 1 && !CsvCell.IsNumber(title));

    /// <summary>pandas heads unnamed columns 0, 1, 2 and so on, which only the rest of the table can tell.</summary>
    private static List<CsvLine> WithoutColumnNumbers(List<CsvLine> rows, char separator)
    {
        List<string> first = rows[0].Cells(separator);
        IEnumerable<string> below = rows.Skip(1).SelectMany(row => row.Cells(separator));
        if (rows.Count == 1 || !AreColumnNumbers(first) || below.Any(CsvCell.IsInteger))
        {
            return rows;
        }

        // Python would have written a complex value as 0j.
        return below.All(cell => cell is ['(', .., 'j', ')'] or [.., 'j']) && below.Any(cell => cell[0] == '(')
            ? rows[1..]
            : throw new InvalidDataException(
                $"line {rows[0].Number} could be values or the numbers of the columns; " +
                "delete it (in pandas, header=False), or write its first value as 0.0");
    }

    private static bool AreColumnNumbers(List<string> cells) => cells.Index().All(cell => cell.Item == $"{cell.Index}");
}
