namespace CpSbl.Files;

/// <summary>What a unit measures. Each has one base: metres, seconds, degrees or decibels.</summary>
internal enum Dimension
{
    Length,
    Time,
    Angle,
    Level,

    /// <summary>Units that no fixed factor turns into a base, such as wavelengths and watts.</summary>
    Other,
}

/// <summary>A unit that a table's heading may state, as so many of its dimension's base.</summary>
internal sealed record Unit(Dimension Dimension, double Factor)
{
    private static readonly (Unit Unit, string Spellings)[] Known =
    [
        (new(Dimension.Length, 1), "m metre metres meter meters"),
        (new(Dimension.Length, 1e3), "km"),
        (new(Dimension.Length, 1e-2), "cm centimetres centimeters"),
        (new(Dimension.Length, 1e-3), "mm millimetres millimeters"),
        (new(Dimension.Length, 1e-6), "um \u00B5m \u03BCm microns"),
        (new(Dimension.Length, 0.0254), "in inch inches"),
        (new(Dimension.Length, 0.3048), "ft feet"),
        (new(Dimension.Time, 1), "s sec seconds"),
        (new(Dimension.Time, 1e-3), "ms"),
        (new(Dimension.Time, 1e-6), "us \u00B5s \u03BCs"),
        (new(Dimension.Time, 1e-9), "ns nsec nanoseconds"),
        (new(Dimension.Time, 1e-12), "ps"),
        (new(Dimension.Angle, 1), "deg degree degrees \u00B0"),
        (new(Dimension.Angle, 180 / Math.PI), "rad radian radians"),

        // Only the ratios of a table's powers matter, so their reference does not.
        (new(Dimension.Level, 1), "db dbm dbw"),
        (new(Dimension.Other, double.NaN), "lambda \u03BB wl wavelength wavelengths w mw watts lin linear"),
    ];

    /// <summary>The unit of that spelling in lower case, if there is one.</summary>
    public static Unit? Named(string word) =>
        Array.Find(Known, known => known.Spellings.Split(' ').Contains(word)).Unit;
}
