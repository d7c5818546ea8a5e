namespace CpSbl;

/// <summary>Chooses how near a polar dictionary must reach.</summary>
internal static class SourceRange
{
    /// <summary>The minimum range, in metres: an eighth of the Fraunhofer distance.</summary>
    public static double Nearest(ChannelProblem problem, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        AntennaArray array = problem.Array!;
        return Math.Max(array.ApertureMeters + array.WavelengthMeters, Math.Pow(array.ApertureMeters, 2) / (4 * array.WavelengthMeters));
    }
}
