namespace CpSbl.Propagation;

/// <summary>
/// Recognises an array's polarisations, from repeated positions or labels, and its panels, from the gaps between them.
/// </summary>
internal sealed class ArrayDivision
{
    // A gap between panels leaves out at least one antenna, and so is twice the spacing, less some rounding.
    private const double LeastGapRatio = 1.9;

    private readonly Point3[] positions;
    private readonly int[] ports;
    private readonly int[] panels;

    /// <param name="positions">As they were given.</param>
    /// <param name="layout">Their shape.</param>
    /// <param name="labels">Each antenna's polarisation, if known.</param>
    /// <param name="asOne">True to look for no parts.</param>
    public ArrayDivision(Point3[] positions, ArrayLayout layout, int[]? labels, bool asOne)
    {
        (this.positions, ports, panels) = (positions, new int[positions.Length], new int[positions.Length]);
        if (asOne || (layout.Lattice is not null && labels is null))
        {
            SpacingMeters = layout.Lattice is { } grid ? grid.Columns > 1 ? grid.ColumnSpacing : grid.RowSpacing : 0;
            return;
        }

        Dictionary<(Point3, int), int> seen = [];
        ports = Numbered(positions.Select((position, m) =>
        {
            (Point3, int Label) place = (position, labels?[m] ?? 0);
            return (place.Label, Repeat: seen[place] = seen.GetValueOrDefault(place) + 1);
        }));
        Link[] links = ShortestLinks([.. positions.Where((_, m) => ports[m] == 0)]);
        SpacingMeters = links.Length == 0 ? 0 : links.Select(link => link.Length).Order().ElementAt(links.Length / 2);
        panels = Panels(links);
    }

    public double SpacingMeters { get; }

    public ArrayPart[] PartsOf(AntennaArray array)
    {
        int[] all = [.. Enumerable.Range(0, positions.Length)];
        if (ports.Max() + panels.Max() == 0)
        {
            return [new(array, all, 0, 0)];
        }

        return [.. all.GroupBy(m => (Panel: panels[m], Port: ports[m])).OrderBy(part => part.Key).Select(part =>
        {
            int[] members = [.. part];
            AntennaArray own = array.Like(members.Select(m => positions[m]));
            int[] slots = [.. own.Layout.Order.Select(i => array.Layout.Slots[members[i]])];
            return new ArrayPart(own, slots, part.Key.Panel, part.Key.Port);
        })];
    }

    // Each key's number in the order of first appearance.
    private static int[] Numbered<T>(IEnumerable<T> keys)
        where T : notnull
    {
        int next = 0;
        return [.. keys.Select(Memo.Of((T _) => next++))];
    }

    // Prim's minimum spanning tree. Each link's From has been reached by an earlier one.
    private static Link[] ShortestLinks(Point3[] points)
    {
        Link[] links = [.. Enumerable.Range(1, points.Length - 1).Select(i => new Link(0, i, double.MaxValue))];
        for (int done = 0, latest = 0; done < links.Length; latest = links[done++].To)
        {
            for (int i = done; i < links.Length; i++)
            {
                double length = points[links[i].To].Minus(points[latest]).Length;
                links[i] = length < links[i].Length ? new(latest, links[i].To, length) : links[i];
                if (links[i].Length < links[done].Length)
                {
                    (links[done], links[i]) = (links[i], links[done]);
                }
            }
        }

        return links;
    }

    // Cuts the first polarisation's links at the largest jump in their lengths. The others join the nearest antenna.
    private int[] Panels(Link[] links)
    {
        double[] lengths = [.. links.Select(link => link.Length).Order()];
        (double within, double between) = lengths.Zip(lengths.Skip(1)).DefaultIfEmpty().MaxBy(e => e.Second / e.First);
        int[] ofFirst = new int[links.Length + 1];
        foreach (Link link in links)
        {
            ofFirst[link.To] = link.Length > within ? link.To : ofFirst[link.From];
        }

        // A lone antenna has no direction to give, and a full grid is one panel however its rows are spaced.
        Point3[] first = [.. positions.Where((_, m) => ports[m] == 0)];
        bool divided = between > LeastGapRatio * within && ofFirst.CountBy(panel => panel).All(each => each.Value > 1)
            && !ArrayLayout.IsLattice(first, within);
        return !divided ? panels : Numbered(positions.Select(
            position => ofFirst[Enumerable.Range(0, first.Length).MinBy(i => first[i].Minus(position).Length)]));
    }

    private readonly record struct Link(int From, int To, double Length);
}
