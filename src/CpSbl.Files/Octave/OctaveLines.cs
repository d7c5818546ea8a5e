using System.Text;

namespace CpSbl.Files;

/// <summary>A place in an Octave text file, whose lines are either <c># key: value</c> or numbers.</summary>
internal sealed class OctaveLines(string text)
{
    private int position;

    /// <summary>An upper bound on the numbers still to come.</summary>
    public int Remaining => text.Length - position;

    /// <summary>Takes the next line that is not blank if it gives this key.</summary>
    public string? TryKey(string key)
    {
        SkipSpace();
        ReadOnlySpan<char> line = PeekLine();
        if (line is not ['#' or '%', ' ', ..] || !line[2..].StartsWith($"{key}:"))
        {
            return null;
        }

        return TakeLine()[(key.Length + 3)..].Trim().ToString();
    }

    public string Key(string key) => TryKey(key) ?? throw Fault($"'# {key}:' is missing");

    public double? TryCount(string key) => TryKey(key) is not { } value ? null
        : long.TryParse(value, out long count) && count >= 0 ? count : throw Fault($"'# {key}:' needs a count");

    public double Count(string key) => TryCount(key) ?? throw Fault($"'# {key}:' is missing");

    /// <summary>Passes over lines up to the next that gives one of the keys, and tells whether there is one.</summary>
    public bool SkipTo(params ReadOnlySpan<string> keys)
    {
        for (SkipSpace(); Remaining > 0; TakeLine(), SkipSpace())
        {
            int start = position;
            foreach (string key in keys)
            {
                if (TryKey(key) is not null)
                {
                    position = start;
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>Passes over comments and blank lines, and tells whether anything follows.</summary>
    public bool SkipComments()
    {
        for (SkipSpace(); PeekLine() is ['#' or '%', .. var comment] && !comment.StartsWith(" name:"); SkipSpace())
        {
            TakeLine();
        }

        return Remaining > 0;
    }

    public Complex Number() =>
        NumberText.TryParse(Word(), out Complex value, out _) ? value : throw Fault("a number is missing or mistyped");

    public Int128 Integer() =>
        Int128.TryParse(Word(), out Int128 value) ? value : throw Fault("an integer is missing or mistyped");

    /// <summary>A string of so many bytes, which may run over several lines and look like anything.</summary>
    public string Text(double bytes)
    {
        int start = position;
        for (double taken = -1; taken < bytes && Remaining > 0;)
        {
            taken += Encoding.UTF8.GetByteCount(TakeLine()) + 1;
        }

        return text[start..position].TrimEnd('\n');
    }

    public InvalidDataException Fault(string what) =>
        new($"line {text.AsSpan(0, position).Count('\n') + 1}: {what}, so it is cut short or damaged; save it again");

    private ReadOnlySpan<char> Word()
    {
        SkipSpace();
        int start = position;
        while (position < text.Length && !char.IsWhiteSpace(text[position]))
        {
            position++;
        }

        return text.AsSpan(start..position);
    }

    private ReadOnlySpan<char> PeekLine()
    {
        int end = text.IndexOf('\n', position);
        return text.AsSpan(position..(end < 0 ? text.Length : end));
    }

    private ReadOnlySpan<char> TakeLine()
    {
        ReadOnlySpan<char> line = PeekLine();
        position = Math.Min(text.Length, position + line.Length + 1);
        return line;
    }

    private void SkipSpace() => position = text.Length - text.AsSpan(position).TrimStart().Length;
}
