using Keys = CpSbl.Experiments.ScenarioKeys;

namespace CpSbl.Experiments;

/// <summary>How well each user's source is located. Positions are those that the array can tell apart.</summary>
internal static class SourcePositions
{
    /// <summary>
    /// The direct path of a Rician channel, or the strongest of paths that stand alone; null for a plane wave, and for
    /// a cluster's rays, which have no one place.
    /// </summary>
    public static ChannelPath? SourceOf(UserChannel user, ScenarioSettings settings) =>
        (user.Paths is null || settings.HasTerminal ? null
            : settings.Model == Keys.ClusteredModel && settings.Has(Keys.RicianKDb) ? user.Paths[0]
            : settings.HasDistinctPaths ? user.Paths.MaxBy(path => path.Gain.Magnitude)
            : null) is { Source.RangeMeters: < double.PositiveInfinity } source ? source : null;

    /// <summary>
    /// For each user with a source, the distance to the path found whose response is most like the source's. It is
    /// infinite where there is none, or where that one has no range.
    /// </summary>
    public static double[] Errors(IReadOnlyList<SourceLocation[]> found, Trial trial, Scenario scenario)
    {
        AntennaArray array = scenario.Array;
        return [..
            from pair in trial.Users.Zip(found)
            let source = SourceOf(pair.First, scenario.Settings)?.Source
            where source is not null
            select Error(source.Value, pair.Second)];

        double Error(SourceLocation source, SourceLocation[] paths)
        {
            Complex[] response = array.Response(source);
            return paths.Length > 0 && paths.MaxBy(Likeness) is { RangeMeters: < double.PositiveInfinity } match
                ? Place(match).Minus(Place(source)).Length
                : double.PositiveInfinity;

            double Likeness(SourceLocation path) => array.Response(path)
                .Zip(response, (one, other) => one * Complex.Conjugate(other)).Aggregate(Complex.Add).Magnitude;
        }

        Point3 Place(SourceLocation source) => Direction(source, array.Layout).Times(source.RangeMeters);
    }

    /// <summary>A line cannot tell the directions of a cone apart, nor a plane its front from its back.</summary>
    public static Point3 Direction(SourceLocation source, ArrayLayout layout) => layout.DirectionOf(source) switch
    {
        var direction when layout.Dimensions == 3 => direction,
        var direction => Point3.Facing(direction.Y, layout.Dimensions == 2 ? direction.Z : 0),
    };
}
