using CpSbl.Numerics;

namespace CpSbl.Estimation.Paths;

/// <summary>
/// Decides when to search for sources beside the antennas, which costs several times the usual search. Such a source
/// first shows as a path that presses against the nearest range outside the array, or as ever more paths.
/// </summary>
internal sealed class NearSources(CancellationToken cancellationToken)
{
    // A rich channel has many curved paths, and none of them inside the array.
    private const int MostLooks = 3;

    // One more is more than most sparse channels have, and comes before a search may give up.
    private const int SuspiciousPaths = 5;

    // A path up to this many times as strong as the latest may be a mimic of the same source.
    private const double MimicRatio = 10;

    // So near, a wave that fades has little in common with one that does not.
    private static readonly bool[] Fadings = [true, false];

    private int looks;

    /// <summary>The search inside the array, if it explains far more than the usual one; otherwise null.</summary>
    /// <param name="pursuit">The paths so far.</param>
    /// <param name="search">The usual search.</param>
    /// <param name="latest">The path that it has just found.</param>
    /// <param name="ridge">The inverse prior variance of that user's gains.</param>
    public PathSearch? BetterSearch(Pursuit pursuit, PathSearch search, Linearisation latest, double ridge)
    {
        (PathModel model, Linearisation fit, double threshold) = (search.Model, pursuit.Fit, pursuit.Threshold);
        bool presses = latest.Explained > 4 * threshold && latest.Waves[0].InverseRange > model.Fronts.MostOutside / 2;
        if (model.Effects.IsNear || !(fit.Waves.Length == SuspiciousPaths || (presses && looks++ < MostLooks)))
        {
            return null;
        }

        using var scratch = new Scratch<double>();
        ScaledMeasurements rest = pursuit.Projection.Measured.Copy(scratch);
        int[] mimics = [.. Enumerable.Range(0, fit.Waves.Length)
            .Where(l => fit.Power(l) < MimicRatio * latest.Power(0))];
        pursuit.Projection.Subtract(fit.Without(mimics), rest);
        double Strongest(PathSearch each) =>
            each.Strongest(rest.Only(latest.Waves[0].User), ridge, threshold, cancellationToken).Explained;

        // What even the nearer source leaves counts as noise.
        (PathSearch near, double inside) = Fadings
            .Select(fades => search.With(model.Effects with { IsNear = true, Fades = fades }))
            .Select(each => (each, Explained: Strongest(each)))
            .MaxBy(each => each.Explained);
        double noise = Math.Max(1, (rest.Values.SquaredNorm() - inside) / rest.Entries);
        return inside - Strongest(search) < threshold * noise ? null : near;
    }
}
