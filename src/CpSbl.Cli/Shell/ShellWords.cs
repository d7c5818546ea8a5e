using System.Text;

namespace CpSbl.Cli;

/// <summary>Splits options as a Bourne shell would, with its quotes and backslashes, but expands nothing.</summary>
internal static class ShellWords
{
    /// <param name="text">The options.</param>
    /// <param name="flag">Whose value they are, for a message.</param>
    public static List<string> Split(string text, string flag)
    {
        List<string> words = [];
        StringBuilder? word = null;
        char? quote = null;
        for (int i = 0; i < text.Length; i++)
        {
            char c = text[i];
            if (quote is null && char.IsWhiteSpace(c))
            {
                EndWord();
                continue;
            }

            word ??= new();
            if (c == '\\' && i + 1 < text.Length && (quote is null || (quote == '"' && "\"\\$`".Contains(text[i + 1]))))
            {
                word.Append(text[++i]);
            }
            else if (c == quote || (quote is null && c is '"' or '\''))
            {
                quote = quote is null ? c : null;
            }
            else
            {
                word.Append(c);
            }
        }

        EndWord();
        return quote is null ? words : throw new InvalidInputException(
            $"{flag} opens a {quote} and never closes it: {text}. Close it, or write \\{quote} for the mark itself.");

        void EndWord()
        {
            if (word is not null)
            {
                words.Add(word.ToString());
                word = null;
            }
        }
    }
}
