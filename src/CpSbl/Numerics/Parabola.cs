namespace CpSbl.Numerics;

/// <summary>One Newton step uphill, from three values of a function.</summary>
internal static class Parabola
{
    /// <summary>The step to the peak of the parabola through x = -probe, 0 and probe, cut to the reach.</summary>
    public static double Peak(double before, double at, double after, double probe, double reach)
    {
        double bend = (2 * at) - before - after, rise = after - before;
        return bend > 0 ? Math.Clamp(probe * rise / (2 * bend), -reach, reach)
            : rise > 0 ? reach
            : rise < 0 ? -reach
            : 0;
    }
}
