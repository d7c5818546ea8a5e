namespace CpSbl.Cli;

/// <summary>Plain aligned columns, which read as well in a log or a pipe as on a screen.</summary>
/// <param name="headings">One for each column. A leading '&gt;' aligns the column to the right, as for numbers.</param>
internal sealed class Table(params string[] headings)
{
    private readonly List<string[]> rows = [[.. headings.Select(heading => heading.TrimStart('>'))]];

    public void Add(params string[] cells) => rows.Add([.. cells.Select(Terminal.Printable)]);

    /// <summary>The headings and the rows, without a final line end.</summary>
    public override string ToString()
    {
        int[] widths = [.. headings.Select((_, column) => rows.Max(row => row[column].Length))];
        return string.Join('\n', rows.Select(row => string.Join("  ", row.Select(Padded)).TrimEnd()));

        string Padded(string cell, int column) =>
            headings[column].StartsWith('>') ? cell.PadLeft(widths[column]) : cell.PadRight(widths[column]);
    }
}
