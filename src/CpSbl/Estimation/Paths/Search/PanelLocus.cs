using CpSbl.Numerics;
using CpSbl.Propagation;

namespace CpSbl.Estimation.Paths;

/// <summary>
/// The places of a source that one panel can hardly tell apart, closely enough for the others to choose among them:
/// every range along a ray, or along its mirror image for a plane, or along a cone for a line.
/// </summary>
internal sealed class PanelLocus
{
    private const int MostRays = 64;

    private readonly Wavefronts fronts;
    private readonly int dimensions;
    private readonly (Point3 Centre, double Size)[] panels;

    public PanelLocus(PathModel model)
    {
        AntennaArray array = model.Problem.Array!;
        (fronts, dimensions) = (model.Fronts, array.Layout.Dimensions);
        panels = [.. array.Parts.DistinctBy(part => part.Panel).Select(part => (
            Point3.Mean([.. part.Slots.Select(m => fronts.Positions[m])]),
            Math.Max(1, part.Array.ApertureMeters / array.WavelengthMeters)))];
    }

    /// <param name="wave">A wave that fits the panel.</param>
    /// <param name="tile">A tile of that panel.</param>
    /// <param name="band">The band over the carrier, as far as it tells delays between the panels.</param>
    public IEnumerable<Wave> Through(Wave wave, Tile tile, double band)
    {
        (Point3 centre, double size) = panels[tile.Part.Panel];
        double Farther(Wave each) =>
            band > 0 ? AntennaArray.ExtraDistance(centre, each.Direction, each.InverseRange) : 0;
        return
            from ray in Rays(fronts.Towards(wave).Minus(centre.Times(wave.InverseRange)).Unit, tile.Layout)
            from range in Ranges(centre, size, ray, band)
            let other = fronts.From(ray, 1 / range, centre)
            select other with { Delay = wave.Delay + Farther(wave) - Farther(other), Shift = wave.Shift };
    }

    private IEnumerable<Point3> Rays(Point3 seen, ArrayLayout shape)
    {
        if (shape.Dimensions == dimensions)
        {
            return [seen];
        }

        if (shape.Dimensions == 2)
        {
            return [seen, seen.Minus(shape.Normal.Times(2 * seen.Dot(shape.Normal)))];
        }

        // A plane of panels cannot tell its two sides apart, so half of the cone is enough.
        Point3 up = dimensions == 2 ? new(1, 0, 0) : shape.Normal, level = shape.Line.Cross(up);
        double along = seen.Dot(shape.Line), across = Math.Sqrt(Math.Max(0, 1 - (along * along)));
        int steps = Math.Min(MostRays, (int)Math.Ceiling(Math.Tau * across * panels.Max(panel => panel.Size)) + 1);
        return
            from step in Enumerable.Range(0, dimensions == 2 ? steps + 1 : 2 * steps)
            let turn = Phasor.OfTurns(0.5 * step / steps)
            select shape.Line.Times(along).Plus(level.Times(across * turn.Real))
                .Plus(up.Times(across * turn.Imaginary));
    }

    // A step turns the source by at most half a beam as any panel sees it, and delays it there by a quarter of 1 /
    // band.
    private IEnumerable<double> Ranges(Point3 centre, double size, Point3 ray, double band)
    {
        for (double range = size / 2, step = 0; step < 0.8 * range || range < 4 * fronts.Radius; range += step)
        {
            yield return range;
            Point3 place = centre.Plus(ray.Times(range));
            double rate = panels.Max(panel =>
            {
                Point3 from = place.Minus(panel.Centre);
                double distance = Math.Max(from.Length, panel.Size),
                    turn = from.Cross(ray).Length / (distance * distance);
                return (2 * panel.Size * turn) + Math.Pow(panel.Size / distance, 2)
                    + (4 * band * Math.Max(0, 1 - (from.Dot(ray) / distance)));
            });
            step = 1 / rate;
        }

        yield return double.PositiveInfinity;
    }
}
