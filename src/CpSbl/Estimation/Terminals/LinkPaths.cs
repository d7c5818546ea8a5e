using CpSbl.Estimation.Measurements;
using CpSbl.Estimation.Paths;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Terminals;

/// <summary>Describes links as the paths of each of a terminal's antennas.</summary>
internal static class LinkPaths
{
    /// <summary>Antenna after antenna, and strongest first within each.</summary>
    public static IEnumerable<PropagationPath> Of(ChannelProblem problem, LinkModel model, LinkFit fit)
    {
        ComplexMatrix? covariance = fit.Links.Length == 0 ? null : fit.Covariance();
        return
            from k in Enumerable.Range(0, problem.Users)
            from l in Enumerable.Range(0, fit.Links.Length).OrderByDescending(l => fit.Gains[l, 0].Magnitude)
            select Describe(k, l);

        PropagationPath Describe(int user, int l)
        {
            (Link link, Wavefronts fronts, int first) = (fit.Links[l], model.Receiver, l * (model.Parameters + 2));
            double Deviation(int p) =>
                Math.Sqrt(covariance![first + p, first + p].Real) * (p < model.Parameters ? model.Cell(p) : 1);
            (Wave wave, double turns) = model.From(link, problem.Terminal!.Layout.Slots[user]);
            SourceLocation source = fronts.Locate(wave);
            (double azimuth, double elevation) =
                fronts.AngleErrors(wave, Deviation(0), 0, fronts.Angles > 1 ? Deviation(1) : 0);
            return new(user, source, [fit.Gains[l, 0] * Phasor.OfTurns(turns)])
            {
                Departure = model.Terminal.Locate(link.Departure),
                AzimuthErrorRadians = azimuth,
                ElevationErrorRadians = elevation,
                RangeErrorMeters = source.RangeMeters * Deviation(fronts.Angles) / wave.InverseRange,
                GainError = double.Hypot(Deviation(model.Parameters), Deviation(model.Parameters + 1)),
            };
        }
    }
}
