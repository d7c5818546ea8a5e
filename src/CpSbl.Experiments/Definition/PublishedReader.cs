namespace CpSbl.Experiments;

/// <summary>Reads the tables <c>[[published]]</c>: figures from elsewhere, to be drawn beside a sweep's own.</summary>
internal static class PublishedReader
{
    private static readonly Key Label = new("label", KeyKind.Text, "the curve's name");
    private static readonly Key Source = new("source", KeyKind.Text, "where the figures come from");
    private static readonly Key Nmse = new("nmse_db", KeyKind.Real, "a figure for each value") { Range = (-300, 300) };

    public static PublishedCurve[] Read(TomlNode list, IReadOnlyList<Key> swept) =>
        [.. list.Items("published", "tables headed [[published]]").Select(entry => ReadCurve(entry, swept))];

    private static PublishedCurve ReadCurve(TomlNode entry, IReadOnlyList<Key> swept)
    {
        OrderedDictionary<string, TomlNode> table = entry.Entries("[published]");
        Key[] numeric = [.. swept.Where(key => key.Kind is KeyKind.Integer or KeyKind.Real)];
        if (table.Keys.Except([Label.Name, Source.Name, Nmse.Name]).ToArray() is not [string along] || table.Count != 4
            || Array.Find(numeric, key => key.Name == along) is not { } axis)
        {
            throw entry.Fault("A published curve needs label, source, a list nmse_db, and a list of the values of one "
                + $"swept number{(numeric is [] ? "" : $": {string.Join(" or ", numeric.Select(key => key.Name))}")}.");
        }

        (double[] places, double[] figures) = (Numbers(axis), Numbers(Nmse));
        return places.Length == figures.Length
            ? new((string)table[Label.Name].As(Label), (string)table[Source.Name].As(Source), along, places, figures)
            : throw table[Nmse.Name].Fault(
                $"nmse_db has {figures.Length} values and {along} has {places.Length}; give one for each.");

        double[] Numbers(Key key) =>
            [.. table[key.Name].Items(key.Name, "[0, 10]").Select(item => (double)item.As(key))];
    }
}
