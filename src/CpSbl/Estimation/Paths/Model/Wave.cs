namespace CpSbl.Estimation.Paths;

/// <summary>A path without its gain. Lengths are in wavelengths at the carrier, and axes are the layout's.</summary>
/// <param name="Direction">The unit vector towards the source. A line uses only Y, and a plane only Y and Z.</param>
/// <param name="InverseRange">1 / range; 0 for a plane wave.</param>
/// <param name="Delay">The delay times the speed of light.</param>
/// <param name="User">Whose path it is, counted within its <see cref="ScaledMeasurements"/>.</param>
internal readonly record struct Wave(Point3 Direction, double InverseRange, double Delay = 0, int User = 0)
{
    /// <summary>The Doppler shift, in turns over the span of the pilots' times.</summary>
    public double Shift { get; init; }

    /// <summary>
    /// How far its two direction cosines and its inverse range may be off, if it could lie on another of the narrow
    /// lobes that distant panels make.
    /// </summary>
    public (double Along, double Across, double InverseRange) LobeSpread { get; init; }

    /// <summary>True for a wave that is held to be plane, since the data cannot tell its range from infinity.</summary>
    public bool IsPlane { get; init; }

    /// <summary>
    /// Its phase at the array's centre, at an offset in frequency and a time of its <see cref="PathModel"/>.
    /// </summary>
    public double Turns(double offset, double time) => (Shift * time) - (Delay * offset);
}
