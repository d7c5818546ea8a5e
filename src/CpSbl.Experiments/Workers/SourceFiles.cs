using System.Text.RegularExpressions;

namespace CpSbl.Experiments;

/// <summary>The files beside a function that it uses, found from its text so that nothing has to run.</summary>
internal static partial class SourceFiles
{
    /// <summary>The file, those in its folder that it imports or calls, and theirs in turn.</summary>
    public static List<string> UsedBy(string path, Language language)
    {
        string folder = Path.GetDirectoryName(path)!;
        List<string> found = [path];
        for (int i = 0; i < found.Count && language != Language.Dotnet; i++)
        {
            string text = File.ReadAllText(found[i]);
            IEnumerable<string> used = language == Language.Python ? Imported(text, folder) : Called(text, folder);
            found.AddRange([.. used.Where(File.Exists).Except(found).Order(StringComparer.Ordinal)]);
        }

        return found;
    }

    private static IEnumerable<string> Imported(string text, string folder) =>
        from statement in Import().Matches(text)
        from module in statement.Groups["modules"].Value.Split(',')
        let path = Path.Join(folder, Name().Match(module).Value)
        where Name().IsMatch(module)
        from file in Within(path, "*.py").Append($"{path}.py")
        select file;

    private static IEnumerable<string> Called(string text, string folder) =>
        from name in Name().Matches(CommentLine().Replace(text, "")).Select(match => match.Value).Distinct()
        from file in (string[])
        [
            Path.Join(folder, $"{name}.m"),
            Path.Join(folder, "private", $"{name}.m"),
            .. Within(Path.Join(folder, $"+{name}"), "*.m"),
        ]
        select file;

    private static string[] Within(string package, string pattern) =>
        Directory.Exists(package) ? Directory.GetFiles(package, pattern, SearchOption.AllDirectories) : [];

    [GeneratedRegex(@"\bfrom[ \t]+(?<modules>\w+)[\w.]*[ \t]+import\b|\bimport[ \t]+(?<modules>[\w., \t]+)")]
    private static partial Regex Import();

    [GeneratedRegex(@"[^\W\d]\w*")]
    private static partial Regex Name();

    [GeneratedRegex(@"^[ \t]*[%#].*", RegexOptions.Multiline)]
    private static partial Regex CommentLine();
}
