namespace CpSbl.Files;

/// <summary>Antenna positions in a table whose header names the coordinates, in any order and unit.</summary>
/// <param name="Metres">Points x 3. A coordinate that the table lacks is 0.</param>
/// <param name="Rescaled">The headings whose unit is not the metre.</param>
internal sealed record PositionTable(NumericArray Metres, IReadOnlyList<Heading> Rescaled)
{
    private static readonly string[] Axes = ["x", "y", "z"];

    private static readonly string[] Counters =
        ["", "id", "index", "idx", "no", "nr", "number", "i", "n", "m", "antenna", "ant", "element", "port", "unnamed"];

    /// <summary>Null if there is no such header, and the array is to be taken as it stands.</summary>
    /// <param name="path">The file, for messages.</param>
    /// <param name="table">An array from it.</param>
    /// <param name="keepsUnits">Leaves the numbers unscaled, for a caller who was told the metres in a unit.</param>
    public static PositionTable? Read(string path, NamedArray table, bool keepsUnits = false)
    {
        TableHeader[] candidates = table.Array.IsComplex ? [] : [.. table.Headers.Where(IsOfPositions)];
        bool Fits(TableHeader each) => each.NamesRows || each.Headings.Count == table.Array.Shape[1];
        if ((candidates.LastOrDefault(Fits) ?? candidates.LastOrDefault(each => !IsTitle(each, keepsUnits)))
            is not { } header)
        {
            return null;
        }

        IReadOnlyList<Heading> headings = SharingTheirUnit(header.Headings);
        int[] axes = [.. headings.Select(AxisOf)];
        if ((Fits(header) ? Doubt(headings, axes) : "does not have one name for each column. Mend or delete it.")
            is { } doubt)
        {
            throw new InvalidInputException(
                $"{path}: the header '{string.Join(", ", headings.Select(heading => heading.Text))}' {doubt}");
        }

        NumericArray points = header.NamesRows ? table.Array.Transpose() : table.Array;
        double[] metres = new double[3 * points.Shape[0]];
        foreach ((int column, int axis) in axes.Index().Where(entry => entry.Item >= 0))
        {
            double factor = keepsUnits ? 1 : headings[column].FactorTo(Dimension.Length)
                ?? throw new InvalidInputException($"{path}: '{headings[column].Text}' is in no known unit of "
                    + "length. Write it in m, cm or mm; a scenario can also set positions_scale.");
            foreach ((int point, double value) in points.Slice(1, column).ToReal().Index())
            {
                metres[(3 * point) + axis] = factor * value;
            }
        }

        return new(
            NumericArray.FromReal(metres, points.Shape[0], 3),
            [.. headings.Where(heading => AxisOf(heading) >= 0 && heading.FactorTo(Dimension.Length) != 1)]);
    }

    // A title such as "along x only" has as many words as a header, but names one coordinate and nothing else known.
    private static bool IsOfPositions(TableHeader header) =>
        header.Headings.Count(heading => AxisOf(heading) >= 0) >= 2
        || (header.Headings.Where(heading => !IsCounter(heading)).ToArray() is [Heading only] && AxisOf(only) >= 0)
        || (header.Headings.Count == 3 && !header.NamesRows && header.Headings.Any(heading =>
            heading.Name is "id" or "index" || heading.Unit?.Dimension == Dimension.Angle));

    // Prose such as "the x y z of each antenna", which says nothing against taking the columns as they stand.
    private static bool IsTitle(TableHeader header, bool knowsUnit)
    {
        Heading[] named = [.. header.Headings.Where(heading => AxisOf(heading) >= 0)];
        return named.Length < 2 || (named.Select(AxisOf).SequenceEqual(named.Select(AxisOf).Order())
            && (knowsUnit || named.All(heading => heading.FactorTo(Dimension.Length) == 1))
            && header.Headings.Any(heading => AxisOf(heading) < 0 && !IsCounter(heading)));
    }

    // In "x y z (mm)" the unit is that of all three.
    private static IReadOnlyList<Heading> SharingTheirUnit(IReadOnlyList<Heading> headings) =>
        headings.Where(heading => AxisOf(heading) >= 0 && heading.Unit is not null).ToArray() is [Heading stated]
            ? [.. headings.Select(heading => heading with { Unit = stated.Unit })]
            : headings;

    private static string? Doubt(IReadOnlyList<Heading> headings, int[] axes)
    {
        int[] named = [.. axes.Where(axis => axis >= 0)];
        Heading? unknown = headings.FirstOrDefault(heading => AxisOf(heading) < 0 && !IsCounter(heading));
        return named.Length == 0 ? "names no coordinate. Call the columns x, y and z."
            : named.Distinct().Count() < named.Length ? "names a coordinate twice. Keep one column for each."
            : named.Length < 3 && unknown is not null
                ? $"lacks a coordinate, which '{unknown.Text}' could be. Call that x, y or z, or delete it."
            : null;
    }

    private static int AxisOf(Heading heading) => heading.Name is "height" ? 2
        : heading.Words.Where(Axes.Contains).ToArray() is [string axis] ? Array.IndexOf(Axes, axis)
        : Array.FindIndex(Axes, letter => heading.Name == $"{letter}pos" || heading.Name == $"pos{letter}");

    private static bool IsCounter(Heading heading) =>
        heading.Words.All(word => Counters.Contains(word) || word.All(char.IsAsciiDigit));
}
