namespace CpSbl.Files;

/// <summary>
/// Appending to a file, or a struct with two fields of one name, can store a name twice. The first keeps it, and the
/// others become <c>Y_2</c>, <c>Y_3</c> and so on, so that each can be chosen and written.
/// </summary>
internal static class DistinctNames
{
    public static DataFile Of(DataFile file)
    {
        string[] stored = [.. file.Arrays.Select(array => array.Name), .. file.Texts.Select(text => text.Name)];
        HashSet<string> taken = [.. stored];
        if (taken.Count == stored.Length)
        {
            return file;
        }

        Dictionary<string, int> lastNumber = [];
        Dictionary<string, string> lastTwin = [];
        string[] names = [.. stored.Select(name => lastNumber.TryAdd(name, 1) ? name : lastTwin[name] = Next(name))];
        return file with
        {
            Arrays = [.. file.Arrays.Select((array, i) => names[i] == array.Name
                ? array with { Warning = WarningOf(array.Name) ?? array.Warning }
                : array with { Name = names[i] })],
            Texts = [.. file.Texts.Select((text, i) => text with { Name = names[file.Arrays.Count + i] })],
        };

        string? WarningOf(string name) => lastTwin.TryGetValue(name, out string? last)
            ? $"{file.Path} stores '{name}' more than once. That name stands for the first; the last is '{last}'."
            : null;

        string Next(string name)
        {
            string numbered;
            do
            {
                numbered = $"{name}_{++lastNumber[name]}";
            }
            while (!taken.Add(numbered));
            return numbered;
        }
    }
}
