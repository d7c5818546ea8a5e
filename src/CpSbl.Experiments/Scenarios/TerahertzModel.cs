namespace CpSbl.Experiments;

/// <summary>
/// The hybrid-field model of Yu and others, for FPN-OAMP: a direct path, and reflections off rough walls. Each comes
/// from anywhere in front, uniformly in its angle from broadside, and is a plane wave beyond the Rayleigh distance.
/// </summary>
/// <param name="Scatterers">Their least and greatest range.</param>
/// <param name="DirectRangeMeters">The user's range.</param>
/// <param name="Paths">The direct one among them.</param>
internal sealed record TerahertzModel((double Least, double Most) Scatterers, double DirectRangeMeters, int Paths)
    : IPathModel
{
    private const double RoughnessMeters = 0.088e-3;
    private const double LongestDetour = 0.1;

    private static readonly Complex RefractiveIndex = new(2.24, -0.025);

    public IReadOnlyList<ChannelPath> Draw(AntennaArray array, SeededRandom random)
    {
        double rayleigh = 2 * array.ApertureMeters * array.ApertureMeters / array.WavelengthMeters;
        double[] amplitudes =
            [1, .. Enumerable.Range(1, Paths - 1).Select(_ => Reflection(random.Uniform(0, Math.PI / 2), array))];
        double norm = Math.Sqrt(amplitudes.Sum(amplitude => amplitude * amplitude));
        return ChannelPath.WithRandomDoppler(amplitudes.Select(Path), random.Fork(IPathModel.MotionStream));

        ChannelPath Path(double amplitude, int index)
        {
            double range = index == 0 ? DirectRangeMeters : random.Uniform(Scatterers.Least, Scatterers.Most);
            double length = DirectRangeMeters * (1 + (index == 0 ? 0 : random.Uniform(0, LongestDetour)));
            (double sin, double cos) = Math.SinCos(random.Uniform(0, Math.PI / 2));
            Complex across = sin * Phasor.OfTurns(random.Uniform());
            var source = new SourceLocation(
                Math.Atan2(across.Real, cos), Math.Asin(across.Imaginary),
                range > rayleigh ? double.PositiveInfinity : range);
            return new(source, amplitude / norm * Phasor.OfTurns(random.Uniform()), length / AntennaArray.LightSpeed);
        }
    }

    // Fresnel's coefficient for a transverse electric wave, times Rayleigh's factor for the roughness.
    private static double Reflection(double incidenceRadians, AntennaArray array)
    {
        (double sin, double cos) = Math.SinCos(incidenceRadians);
        Complex inside = Complex.Sqrt((RefractiveIndex * RefractiveIndex) - (sin * sin));
        double phase = 2 * Math.Tau * RoughnessMeters * cos / array.WavelengthMeters;
        return ((cos - inside) / (cos + inside)).Magnitude * Math.Exp(-phase * phase / 2);
    }
}
