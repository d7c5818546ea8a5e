using CpSbl.Files;
using Keys = CpSbl.Experiments.ScenarioKeys;

namespace CpSbl.Experiments;

/// <summary>What a column of a ray table can hold.</summary>
internal enum RayQuantity
{
    Power,
    Phase,
    Azimuth,
    Elevation,
    Zenith,
    Range,
    Delay,
    User,
}

/// <summary>What each column of a ray table means: from ray_columns, from its header, or by default.</summary>
internal sealed class RayLayout
{
    private const string Skip = "-";

    // In the order of RayQuantity. Names such as aoa and aod are absent, since either end may be the array.
    private static readonly (string Name, Dimension Dimension, string[] Aliases)[] Quantities =
    [
        ("power_db", Dimension.Level, ["power", "gain", "pathgain", "receivedpower"]),
        ("phase_deg", Dimension.Angle, ["phase"]),
        ("azimuth_deg", Dimension.Angle, ["azimuth", "az", "azi", "azim"]),
        ("elevation_deg", Dimension.Angle, ["elevation", "el", "elev"]),
        ("zenith_deg", Dimension.Angle, ["zenith", "zen"]),
        ("range_m", Dimension.Length, ["range"]),
        ("delay_s", Dimension.Time, ["delay", "toa", "tau", "timeofarrival"]),
        ("user", Dimension.Other, ["user", "userid", "ue", "ueid"]),
    ];

    private static readonly RayQuantity[] Required = [RayQuantity.Power, RayQuantity.Phase, RayQuantity.Azimuth];

    private readonly Column[] columns;
    private readonly bool isGiven;

    private RayLayout(IEnumerable<Column> columns, bool isGiven) =>
        (this.columns, this.isGiven) = ([.. columns], isGiven);

    public int Width => columns.Length;

    private string? Fault =>
        Required.Where(quantity => IndexOf(quantity) < 0).ToArray() is [var missing, ..]
            ? $"must name {Quantities[(int)missing].Name}"
        : columns.Where(column => column.Quantity is not null).CountBy(column => column.Quantity!.Value)
            .Any(quantity => quantity.Value > 1) ? "names a column twice"
        : Array.Find(columns, column => column.Factor is null) is { } odd
            ? $"has '{odd.Heading.Text}', whose unit cannot be turned into {Quantities[(int)odd.Quantity!].Name}"
        : null;

    /// <summary>The layout that ray_columns states, or its default.</summary>
    public static RayLayout Of(ScenarioSettings settings)
    {
        string[] words = settings.Needed(Keys.RayColumns).Split([',', ' '], StringSplitOptions.RemoveEmptyEntries);
        var layout = new RayLayout(
            words.Select(word => new Column(Heading.Parse(word.ToLowerInvariant()))), settings.Has(Keys.RayColumns));
        if (Array.Find(layout.columns, column => column is { Quantity: null, Heading.Text: not Skip }) is { } unknown)
        {
            string word = unknown.Heading.Text;
            throw Keys.RayColumns.Fault($"ray_columns has no word '{word}'. "
                + Suggestion.Among(word, [.. Quantities.Select(quantity => quantity.Name), Skip]));
        }

        return layout.Fault is { } fault ? throw Keys.RayColumns.Fault($"ray_columns {fault}.") : layout;
    }

    /// <summary>The layout of rays of <paramref name="width"/> numbers that follow these lines of words.</summary>
    public RayLayout Below(IEnumerable<string> lines, int width, string path)
    {
        // One known word may be a title's, or a separator such as "user 2".
        RayLayout[] candidates = [.. Heading.RowsOf(lines)
            .Select(row => new RayLayout(row.Select(heading => new Column(heading)), isGiven))
            .Where(row => row.columns.Count(column => column.Quantity is not null) >= 2)];
        RayLayout? header = candidates.LastOrDefault(row => row.Width == width);
        if (header is null)
        {
            return !isGiven && candidates.LastOrDefault(row => row.Fault is null && !InOrderWith(row)) is { } misfit
                ? throw Refusal(
                    misfit,
                    $"has {misfit.Width} names for the {width} columns of the first ray; mend that, or set ray_columns")
                : this;
        }

        int clash = Width != width ? -1 : Enumerable.Range(0, width).FirstOrDefault(Clashes, -1);
        if (isGiven)
        {
            return clash < 0 ? this : throw Refusal(header, $"calls column {clash + 1} "
                + $"'{header.columns[clash].Heading.Text}', but ray_columns calls it {columns[clash].Heading.Text}; "
                + "mend one of them, or leave ray_columns out");
        }

        // A header that agrees with the default, as far as it is understood, only adds its units.
        bool keepsOrder = Width == width && clash < 0;
        RayLayout layout = keepsOrder ? new(columns.Zip(header.columns, InUnitOf), isGiven) : header;
        return (layout.Fault ?? (keepsOrder ? null : header.Overlooked())) is { } fault
            ? throw Refusal(header, $"{fault}; mend it, or set ray_columns")
            : layout;

        bool Clashes(int i) => isGiven ? columns[i].Contradicts(header.columns[i])
            : header.columns[i].Quantity is { } quantity && quantity != columns[i].Quantity;

        InvalidInputException Refusal(RayLayout row, string reason) => new($"{path}: the header '{row}' {reason}.");
    }

    public bool Uses(int column) => columns[column].Quantity is not null;

    /// <summary>A ray's value in metres, seconds, degrees or decibels; null if the table lacks it.</summary>
    public double? Value(RayQuantity quantity, double?[] fields) =>
        IndexOf(quantity) is >= 0 and int i ? fields[i] * columns[i].Factor : null;

    public override string ToString() => string.Join(", ", columns.Select(column => column.Heading.Text));

    private static Column InUnitOf(Column column, Column stated) => column with { Heading = stated.Heading };

    private int IndexOf(RayQuantity quantity) => Array.FindIndex(columns, column => column.Quantity == quantity);

    // Whether a line, which may be prose, mentions our quantities in the order that they have here.
    private bool InOrderWith(RayLayout row)
    {
        int[] places = [-1, .. row.columns.Select(column => column.Quantity).OfType<RayQuantity>().Select(IndexOf)];
        return places.Zip(places.Skip(1)).All(pair => pair.First < pair.Second);
    }

    // A column such as rx_elevation must not be dropped in silence, if nothing else gives that quantity.
    private string? Overlooked()
    {
        bool hasTilt = IndexOf(RayQuantity.Elevation) >= 0 || IndexOf(RayQuantity.Zenith) >= 0;
        return (
            from quantity in Enum.GetValues<RayQuantity>()
            where quantity is RayQuantity.Elevation or RayQuantity.Zenith ? !hasTilt : IndexOf(quantity) < 0
            from column in columns
            where column.Quantity is null && column.Heading.Words.Intersect(Quantities[(int)quantity].Aliases).Any()
            select $"has '{column.Heading.Text}', which may or may not be {Quantities[(int)quantity].Name}")
            .FirstOrDefault();
    }

    private sealed record Column(Heading Heading)
    {
        /// <summary>Null for a column that is skipped.</summary>
        public RayQuantity? Quantity { get; } =
            Array.FindIndex(Quantities, known => known.Aliases.Contains(Heading.Name)) is >= 0 and int index
                ? (RayQuantity)index
                : null;

        public double? Factor =>
            Quantity is null or RayQuantity.User ? 1 : Heading.FactorTo(Quantities[(int)Quantity].Dimension);

        /// <summary>Skipping a column contradicts nothing, and neither does a meaning for an unknown name.</summary>
        public bool Contradicts(Column stated) => Quantity is not null
            && ((stated.Quantity ?? Quantity) != Quantity
                || (stated.Heading.Unit is not null && InUnitOf(this, stated).Factor != Factor));
    }
}
