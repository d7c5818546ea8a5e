namespace CpSbl.Estimation.Clusters;

/// <summary>The part of an array that a cluster reaches: all but some columns of antennas at either end.</summary>
/// <param name="Before">The number of columns that are hidden at the start.</param>
/// <param name="After">The number at the end.</param>
internal readonly record struct Visibility(int Before, int After)
{
    /// <summary>The number of ends at which something is hidden.</summary>
    public int Edges => Math.Sign(Before) + Math.Sign(After);
}

/// <summary>
/// An array's antennas in columns, each at one place along its y axis. A line has one antenna in each.
/// </summary>
internal sealed class AntennaColumns
{
    // Fewer columns than this have no direction to speak of, and could only be fitted to the noise on them.
    private const int LeastVisible = 4;

    private readonly double[] places;
    private readonly int[] columnOf;
    private readonly double wavelength;

    public AntennaColumns(AntennaArray array)
    {
        // Positions that differ only by rounding are one place.
        wavelength = array.WavelengthMeters;
        double step = wavelength / 100;
        double[] rounded = [.. array.Layout.Positions.Select(position => step * Math.Round(position.Y / step))];
        places = [.. rounded.Distinct().Order()];
        columnOf = [.. rounded.Select(place => Array.BinarySearch(places, place))];
        Order = [.. Enumerable.Range(0, columnOf.Length).OrderBy(Of)];
    }

    public int Count => places.Length;

    /// <summary>The antennas, column after column.</summary>
    public int[] Order { get; }

    /// <summary>The column of an antenna.</summary>
    public int Of(int antenna) => columnOf[antenna];

    public bool Allows(Visibility part) =>
        part == default || (part.Before >= 0 && part.After >= 0 && Count - part.Before - part.After >= LeastVisible);

    public bool Reaches(Visibility part, int antenna) =>
        columnOf[antenna] >= part.Before && columnOf[antenna] < Count - part.After;

    /// <summary>The middle of a part, in wavelengths from the array's centre, and its share of the columns.</summary>
    public (double Middle, double Share) Extent(Visibility part) => part == default ? (0, 1) : (
        (places[part.Before] + places[^(part.After + 1)]) / 2 / wavelength,
        (double)(Count - part.Before - part.After) / Count);

    /// <summary>Halfway between the last column that is hidden and the first that is not, at either end.</summary>
    public (double FromMeters, double ToMeters) Stretch(Visibility part) => (
        part.Before == 0 ? double.NegativeInfinity : (places[part.Before - 1] + places[part.Before]) / 2,
        part.After == 0 ? double.PositiveInfinity : (places[^part.After] + places[^(part.After + 1)]) / 2);
}
