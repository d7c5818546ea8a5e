namespace CpSbl.Experiments;

/// <summary>The azimuths and elevations at which a map looks: two to a beamwidth, or more for a small array.</summary>
internal sealed class Directions
{
    private const int MostColumns = 720;

    private readonly ArrayLayout layout;

    public Directions(AntennaArray array)
    {
        layout = array.Layout;
        IsLine = layout.Dimensions == 1;
        bool facesForward = layout.Dimensions < 3 && layout.DirectionOf(new(0)).X > 0.999;
        AzimuthLimit = facesForward ? Math.PI / 2 : Math.PI;
        double perRadian = 2 * layout.Extent.Longest / array.WavelengthMeters;
        Azimuths = (int)Math.Clamp(2 * AzimuthLimit * perRadian, IsLine ? MostColumns : 180, IsLine ? 16_384 : 360);
        Elevations = IsLine ? 1 : (int)Math.Clamp(Math.PI * perRadian, 90, 180);
    }

    /// <summary>Whether the array is a line, which sees no elevation.</summary>
    public bool IsLine { get; }

    /// <summary>The azimuths run from minus this to this, in radians.</summary>
    public double AzimuthLimit { get; }

    public int Azimuths { get; }

    public int Elevations { get; }

    private int Columns => Math.Min(Azimuths, MostColumns);

    public Point3 At(int azimuth, int elevation) =>
        layout.DirectionOf(new(Spread(azimuth, Azimuths, AzimuthLimit), Spread(elevation, Elevations, Math.PI / 2)));

    /// <summary>The column of pixels that an azimuth falls in.</summary>
    public int ColumnOf(int azimuth) => (int)Math.Round(azimuth * (Columns - 1.0) / (Azimuths - 1));

    /// <summary>An empty picture for each user, of azimuth x these rows.</summary>
    public double[][,] Pictures(int users, int rows) =>
        [.. Enumerable.Range(0, users).Select(_ => new double[Columns, rows])];

    private static double Spread(int index, int count, double limit) =>
        count == 1 ? 0 : limit * ((2.0 * index / (count - 1)) - 1);
}
