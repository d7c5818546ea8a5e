using System.Text.RegularExpressions;

namespace CpSbl.Files;

/// <summary>A column's name as people write it: <c>x_mm</c>, <c>X (mm)</c>, <c>posX</c>, <c>Delay/ns</c>.</summary>
/// <param name="Text">As it stands in the file.</param>
/// <param name="Words">Its words in lower case, without the unit.</param>
/// <param name="Unit">The unit that it states; of <see cref="Dimension.Other"/> if that is not known.</param>
internal sealed partial record Heading(string Text, IReadOnlyList<string> Words, Unit? Unit)
{
    /// <summary>The words run together, so that <c>path_gain</c> and <c>PathGain</c> are one name.</summary>
    public string Name => string.Concat(Words);

    public static Heading Parse(string text)
    {
        text = text.Trim().Trim('"', '\'').Trim();
        int bracket = text.IndexOfAny(['(', '[']);
        List<string> words = WordsOf(bracket < 0 ? text : text[..bracket]);
        if (bracket >= 0 && WordsOf(text[bracket..]) is [.., string stated])
        {
            return new(text, words, Unit.Named(stated) ?? new(Dimension.Other, double.NaN));
        }

        // A lone m or s is a name, such as that of an index.
        if (words is not [_, .., string last] || Unit.Named(last) is not { } unit)
        {
            return new(text, words, null);
        }

        return new(text, words[..^(words is [_, .., "in", _] ? 2 : 1)], unit);
    }

    /// <summary>
    /// Each line above a table as the header that it may be, comments included, since NumPy writes its header as one.
    /// A line of units alone belongs to the line before.
    /// </summary>
    public static List<Heading[]> RowsOf(IEnumerable<string> lines)
    {
        List<Heading[]> rows = [];
        foreach (string[] cells in lines.Select(Cells).Where(cells => cells.Length > 0))
        {
            if (rows is [.., Heading[] names] && cells.Length <= names.Length
                && cells.Any(IsUnit) && cells.All(cell => IsUnit(cell) || WordsOf(cell).Count == 0))
            {
                rows[^1] = [.. names.Select((name, i) => i < cells.Length && IsUnit(cells[i])
                    ? Parse($"{name.Text} ({cells[i].Trim().Trim('"', '(', ')', '[', ']')})")
                    : name)];
            }
            else
            {
                rows.Add([.. cells.Select(Parse)]);
            }
        }

        return rows;
    }

    /// <summary>The base units in one of this heading's; null if it states a unit of something else.</summary>
    public double? FactorTo(Dimension dimension) =>
        Unit is null ? 1 : Unit.Dimension == dimension ? Unit.Factor : null;

    private static bool IsUnit(string cell) => WordsOf(cell) is [string word] && Unit.Named(word) is not null;

    private static List<string> WordsOf(string text) =>
        [.. Word().Matches(text).Select(word => word.Value.ToLowerInvariant())];

    private static string[] Cells(string line)
    {
        line = Introduction().Replace(line, "").TrimEnd().TrimEnd(';', ',');
        if (";\t|,".FirstOrDefault(line.Contains) is not '\0' and char separator)
        {
            return line.Split(separator, separator == '\t' ? StringSplitOptions.RemoveEmptyEntries : default);
        }

        // Between spaces, a unit belongs to the name before it.
        List<string> cells = [];
        string[] words = [.. SpacedCell().Matches(line).Select(match => match.Value)];
        bool areAllUnits = words.All(word => IsUnit(word) || WordsOf(word).Count == 0);
        foreach (string word in words)
        {
            if (cells.Count > 0 && !areAllUnits && (word[0] is '(' or '[' || IsUnit(word)))
            {
                cells[^1] += $" {word}";
            }
            else
            {
                cells.Add(word);
            }
        }

        return [.. cells];
    }

    // Words part at capitals too, as in posX and XPos, but not within dB or dBm.
    [GeneratedRegex(@"dB[mW]?|\p{Lu}+(?!\p{Ll})\d*|\p{Lu}?(?:(?!dB)\p{Ll})+\d*|\d+|\u00B0")]
    private static partial Regex Word();

    [GeneratedRegex("""\([^)]*\)|\[[^\]]*\]|"[^"]*"|[^\s(\[]+""")]
    private static partial Regex SpacedCell();

    // A comment's mark, and a lead such as "columns:".
    [GeneratedRegex(@"^ *[#%]+ *(?:[\p{L} ]+:)? *")]
    private static partial Regex Introduction();
}
