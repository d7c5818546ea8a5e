using CpSbl.Dictionaries;
using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Paths;

/// <summary>Chooses how near a polar dictionary must reach, from the strongest paths of a few users.</summary>
internal static class SourceRange
{
    private const int MostUsers = 12;
    private const int MostSubcarriers = 8;
    private const int MostPaths = 8;

    // A curved wave also fits a few neighbouring rays of a far cluster. A path's range is believed only if the path is
    // so many times stronger than any other that overlaps it, found or not, and than what comes from around it.
    private const double Dominance = 3;
    private const double Contrast = 25;

    // Rings are added until the mean path lies no more than this many rings beyond the last.
    private const double Shortfall = 0.02;

    /// <summary>
    /// The minimum range in metres: infinity, or Z / 1.4, Z / 1.98, Z / 2.8, ... for the first ring's range Z. Each
    /// rung stops just short of a further ring, and there are few enough for the dictionary to keep their grids.
    /// </summary>
    public static double Nearest(ChannelProblem problem, CancellationToken cancellationToken)
    {
        double[] ranges = [.. ArrayViews.Simplest(problem).Where(view => view.Array is not null && view.IsUniform)
            .Select(view => NearestTo(view.Array!, view, cancellationToken))];
        return ranges.Append(double.PositiveInfinity).Min();
    }

    private static double NearestTo(AntennaArray array, ChannelProblem problem, CancellationToken cancellationToken)
    {
        double firstRing = PolarGrid.FirstRingMeters(
            array.Layout.Extent.Longest + (array.WavelengthMeters / 2), array.WavelengthMeters);
        var finder =
            new PathFinder(new(problem.Blocks.AtMost(MostSubcarriers), problem.NoiseVariance) { Array = array });
        List<Wave> believed = [];
        int found = 0;
        foreach (int user in Enumerable.Range(0, problem.Users).AtMost(MostUsers))
        {
            using var scratch = new Scratch<double>();
            Pursuit sketch = finder.Sketch(user, MostPaths, scratch, cancellationToken);
            believed.AddRange(Believed(sketch, cancellationToken));
            found += sketch.Fit.Waves.Length;
        }

        // A line's ring s keeps the sine t only while Z (1 - t²) / s is within the range, and a path is served by the
        // nearest ring.
        double RingsShort(Wave wave, double rung)
        {
            double facing = array.Layout.Dimensions == 1 ? 1 - wave.Direction.Dot(wave.Direction) : 1;
            double ring = firstRing / array.WavelengthMeters * wave.InverseRange * facing;
            return Math.Max(0, ring - Math.Floor(rung * facing) - 0.5);
        }

        double rung = 0;
        while (believed.Sum(wave => RingsShort(wave, rung)) > Shortfall * found
            && rung < 1.4 * firstRing / array.ApertureMeters)
        {
            rung = rung == 0 ? 1.4 : rung * Math.Sqrt(2);
        }

        return rung == 0 ? double.PositiveInfinity : firstRing / rung;
    }

    private static IEnumerable<Wave> Believed(Pursuit sketch, CancellationToken cancellationToken)
    {
        (Linearisation fit, PathModel model) = (sketch.Fit, sketch.Model);
        double unseen = sketch.Converged
            ? (sketch.Threshold - model.Blocks) / (model.Combining.Energy * model.Blocks)
            : Enumerable.Range(0, fit.Waves.Length).Min(fit.Power);
        return
            from overlap in new OverlappingPaths(sketch.Projection, fit, cancellationToken).All
            where fit.Power(overlap[0]) > Dominance * overlap.Skip(1).Select(fit.Power).Append(unseen).Max()
                && fit.Power(overlap[0]) > Contrast * Surroundings(sketch, overlap[0])
            select fit.Waves[overlap[0]];
    }

    // The mean power, above the noise, of plane waves across and beside the directions that a curved path covers.
    private static double Surroundings(Pursuit sketch, int path)
    {
        (Linearisation fit, PathModel model, Wave wave) = (sketch.Fit, sketch.Model, sketch.Fit.Waves[path]);
        using var scratch = new Scratch<double>();
        ScaledMeasurements rest = sketch.Projection.Measured.Copy(scratch);
        sketch.Projection.Subtract(fit.Without([.. Enumerable.Range(0, fit.Waves.Length).Except([path])]), rest);
        Projection beam = sketch.Projection with { Measured = rest };
        double radius = Math.Max(1, model.Fronts.Radius), reach = (wave.InverseRange * radius) + (1 / radius);
        double energy = (
            from axis in Enumerable.Range(0, model.Fronts.Angles)
            from side in Enumerable.Range(-3, 7)
            let step = side * reach / 3
            let beside = model.Fronts.Move(wave, [axis == 0 ? step : 0, axis == 1 ? step : 0, 0])
            select beam.At([beside with { InverseRange = 0 }]).Explained).Average();
        return ((energy / model.Blocks) - 1) / model.Combining.Energy;
    }
}
