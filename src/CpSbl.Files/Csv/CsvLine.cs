using System.Text;

namespace CpSbl.Files;

/// <summary>A line of a table that is neither blank nor a comment, and its number in the file.</summary>
internal sealed record CsvLine(int Number, string Text)
{
    /// <summary>Stands for any run of spaces, as MATLAB's save -ascii and NumPy's savetxt write.</summary>
    public const char Spaces = ' ';

    private const int SampledLines = 3;

    private static readonly string[] SheetErrors = ["#N/A", "#DIV/0!", "#NAME?", "#NUM!", "#REF!", "#VALUE!"];

    /// <summary>Whether the line has only what numbers and separators are made of.</summary>
    public bool LooksNumeric =>
        Text.Any(char.IsAsciiDigit) && Text.All(c => !char.IsLetter(c) || "eEiIjJmnNaAf".Contains(c));

    public static IEnumerable<CsvLine> AllOf(string text)
    {
        // Word processors put in their own minus signs and spaces.
        using var reader = new StringReader(text.Replace('\u2212', '-').Replace('\u2013', '-').Replace("\u200B", ""));
        for (int number = 1; reader.ReadLine() is { } line; number++)
        {
            if (!line.All(c => char.IsWhiteSpace(c) || c is ',' or ';' or '"') && !IsComment(line.TrimStart()))
            {
                yield return new CsvLine(number, line);
            }
        }
    }

    /// <summary>The separator that Excel's sep= line declares, or else that the lines of numbers show.</summary>
    public static char SeparatorOf(List<CsvLine> lines)
    {
        if (lines is [{ Text: ['s', 'e', 'p', '=', char declared] }, ..])
        {
            return declared;
        }

        // A comma comes last because it may be a decimal one. Rows with labels do not look numeric.
        CsvLine[] samples = [.. lines.Where(line => line.LooksNumeric).TakeLast(SampledLines)];
        samples = samples.Length > 0 ? samples : [.. lines.TakeLast(1)];
        return ";\t|,".FirstOrDefault(separator => samples.Any(line => line.Shows(separator)), Spaces);
    }

    /// <summary>The cells, without quotes, padding or the empty ones at the end.</summary>
    public List<string> Cells(char separator)
    {
        string text = Text.TrimEnd().TrimEnd(';');
        List<string> cells = separator == Spaces
            ? JoinSums(Split(text, char.IsWhiteSpace))
            : Split(text, c => c == separator);
        while (cells is [.., ""])
        {
            cells.RemoveAt(cells.Count - 1);
        }

        return cells;
    }

    /// <summary>A spreadsheet's #N/A or #DIV/0! in the first column starts no comment.</summary>
    private static bool IsComment(string line) =>
        line[0] == '%' || (line[0] == '#' && !SheetErrors.Any(line.StartsWith));

    /// <summary>A tab after a comma is padding, and a semicolon at the end is MATLAB's end of a row.</summary>
    private bool Shows(char separator) =>
        !(separator == '\t' && Text.Contains(",\t")) && Split(Text.Trim().TrimEnd(';'), c => c == separator).Count > 1;

    private static List<string> Split(string text, Func<char, bool> isSeparator)
    {
        List<string> cells = [];
        var cell = new StringBuilder();
        bool inQuotes = false, inBrackets = false;
        foreach (char c in text)
        {
            inQuotes ^= c == '"';
            inBrackets = c == '(' || (inBrackets && c != ')');
            if (isSeparator(c) && !inQuotes && !inBrackets)
            {
                cells.Add(cell.ToString().Trim());
                cell.Clear();
            }
            else if (c != '"')
            {
                cell.Append(c);
            }
        }

        cells.Add(cell.ToString().Trim());
        return cells;
    }

    /// <summary>Between spaces, a sign on its own joins its neighbours: 1 - 2i is one number.</summary>
    private static List<string> JoinSums(List<string> words)
    {
        List<string> cells = [];
        int parts = 0;
        foreach (string word in words.Where(word => word.Length > 0))
        {
            if (cells.Count > 0 && (word is "+" or "-" || cells[^1][^1] is '+' or '-') && ++parts <= 3)
            {
                cells[^1] += word;
            }
            else
            {
                cells.Add(word);
                parts = 0;
            }
        }

        return cells;
    }
}
