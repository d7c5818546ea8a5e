namespace CpSbl;

/// <summary>
/// One path of one user's channel: it adds gain x <see cref="AntennaArray.Response"/> on each subcarrier.
/// </summary>
public sealed record PropagationPath
{
    internal PropagationPath(int user, SourceLocation source, IReadOnlyList<Complex> gains) =>
        (User, Source, Gains) = (user, source, gains);

    /// <summary>The user, counted from 0.</summary>
    public int User { get; internal init; }

    /// <summary>Where the path comes from. Its range is infinite when the data cannot tell it from infinity.</summary>
    public SourceLocation Source { get; }

    /// <summary>The complex gain at the array's centre, for each wanted subcarrier, in the first symbol.</summary>
    public IReadOnlyList<Complex> Gains { get; internal init; }

    /// <summary>
    /// For an array of several panels or polarisations, the <see cref="Gains"/> on each: panel by panel, and
    /// polarisation by polarisation within a panel, in the order in which they first appear. Otherwise empty.
    /// </summary>
    public IReadOnlyList<IReadOnlyList<Complex>> GainsByPart { get; internal init; } = [];

    /// <summary>
    /// The source's place in the axes of the antennas' positions; null for a plane wave. A line cannot tell where round
    /// it the source lies, and puts it level with itself.
    /// </summary>
    public Point3? PositionMeters { get; internal init; }

    /// <summary>The root mean squared distance between that place and the true one.</summary>
    public double PositionErrorMeters =>
        Math.Sqrt((RangeErrorMeters * RangeErrorMeters) + (Math.Pow(Source.RangeMeters, 2)
        * (Math.Pow(AzimuthErrorRadians * Math.Cos(Source.ElevationRadians), 2) + Math.Pow(ElevationErrorRadians, 2))));

    /// <summary>The delay at the array's centre, where the subcarriers resolve one; otherwise NaN.</summary>
    public double DelaySeconds { get; internal init; } = double.NaN;

    /// <summary>The gain turns as exp(2 pi j shift t), with t from the first symbol. NaN without times.</summary>
    public double DopplerHz { get; internal init; } = double.NaN;

    /// <summary>
    /// False if the data show the response of the band's middle on every subcarrier, as simulators give it.
    /// </summary>
    public bool Squints { get; internal init; } = true;

    /// <summary>True if the data show the amplitude falling across the array, by the range over the distance.</summary>
    public bool Fades { get; internal init; }

    /// <summary>Where the path leaves a terminal's array for, in that array's axes; null without one.</summary>
    public SourceLocation? Departure { get; internal init; }

    /// <summary>
    /// The stretch of the array that the path reaches, in metres from its centre along a line, or along the rows of a
    /// plane. An end is infinite where the path reaches the array's own.
    /// </summary>
    public (double FromMeters, double ToMeters) Visible { get; internal init; } =
        (double.NegativeInfinity, double.PositiveInfinity);

    /// <summary>The standard error of the azimuth.</summary>
    public double AzimuthErrorRadians { get; internal init; }

    /// <summary>The standard error of the elevation; 0 for a line of antennas, which sees none.</summary>
    public double ElevationErrorRadians { get; internal init; }

    /// <summary>The standard error of the range; infinite when the range is.</summary>
    public double RangeErrorMeters { get; internal init; }

    /// <summary>The root mean squared error of a gain; for a path with a delay, in the middle of the band.</summary>
    public double GainError { get; internal init; }

    /// <summary>The same with each list of gains replaced.</summary>
    internal PropagationPath WithGains(Func<IReadOnlyList<Complex>, IReadOnlyList<Complex>> replace) =>
        this with { Gains = replace(Gains), GainsByPart = [.. GainsByPart.Select(replace)] };
}
