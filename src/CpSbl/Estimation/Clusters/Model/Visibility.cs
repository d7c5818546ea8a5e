namespace CpSbl;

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
    }

    public int Count => places.Length;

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

    /// <summary>
    /// The stretch in which a channel, antennas x anything, stands out. A smooth fit passes a sharp edge at half its
    /// height, which is a quarter of its power.
    /// </summary>
    public Visibility Lit(SplitMatrix<double> channel)
    {
        double[] powers = new double[Count], ofAntenna = new double[channel.Rows];
        for (int j = 0; j < channel.Columns; j++)
        {
            Vectors.AddRealProduct(1, channel[j], channel[j], ofAntenna);
        }

        for (int m = 0; m < ofAntenna.Length; m++)
        {
            powers[columnOf[m]] += ofAntenna[m];
        }

        // The run with the largest sum over the level, by Kadane's method.
        double level = powers.Sum(power => power * power) / powers.Sum() / 4, sum = 0, most = 0;
        Visibility best = default;
        for (int last = 0, first = 0; last < Count; last++)
        {
            (first, sum) = sum > 0 ? (first, sum + powers[last] - level) : (last, powers[last] - level);
            (best, most) = sum > most ? (new(first, Count - 1 - last), sum) : (best, most);
        }

        return best;
    }
}
