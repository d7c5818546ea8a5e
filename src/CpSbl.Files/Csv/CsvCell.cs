namespace CpSbl.Files;

/// <summary>What a table's cell may be.</summary>
internal static class CsvCell
{
    private const int QuotedLength = 40;

    /// <summary>Turns decimal commas into points. The comma of a pair such as (1,2) stays.</summary>
    public static string WithPoints(string cell) =>
        cell is ['(', .., not ('i' or 'j'), ')'] ? cell : cell.Replace(',', '.');

    public static bool IsNumber(string cell) => NumberText.TryParse(WithPoints(cell), out _, out _);

    public static bool IsInteger(string cell) => long.TryParse(cell, out _);

    /// <summary>What starts as a number does is a mistyped one, and what starts with # a spreadsheet's error.</summary>
    public static bool IsLabel(string cell) =>
        !IsNumber(cell) && cell.TrimStart('(', '+', '-', '.') is not [(>= '0' and <= '9') or '#', ..];

    /// <summary>Whether a cell with a comma could be a whole number with its thousands marked: 1,234.</summary>
    public static bool LooksGrouped(string cell) =>
        cell.TrimStart('-', '+').Split(',') is [[not '0', ..] and { Length: <= 3 }, { Length: 3 } last]
        && IsInteger(last);

    public static string Quote(string cell) =>
        cell.Length <= QuotedLength ? $"'{cell}'" : $"'{cell[..QuotedLength]}...'";
}
