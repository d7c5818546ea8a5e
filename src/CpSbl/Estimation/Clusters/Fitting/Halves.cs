namespace CpSbl.Estimation.Clusters;

/// <summary>The ways in which a cluster may really be two.</summary>
internal static class Halves
{
    /// <summary>For each axis but time along which it has a width, two shapes a deviation to either side.</summary>
    public static IEnumerable<ClusterShape[]> Of(ClusterShape shape, ArrayFactor array)
    {
        if (shape.OverGrid[0] > 0)
        {
            yield return Pair(shape.OverGrid, 0, (cells, spread) => shape with
            {
                Tap = shape.Tap with { Delay = shape.Tap.Delay + cells },
                OverGrid = spread,
            });
        }

        foreach (int axis in Enumerable.Range(0, 2).Where(axis => !shape.IsWhite && shape.OverArray[axis] > 0))
        {
            yield return Pair(shape.OverArray, axis, (cells, spread) => shape with
            {
                Wave = array.Fronts!.Move(shape.Wave, axis, cells * array.Cell(axis)),
                OverArray = spread,
            });
        }
    }

    // Halves closer than a fifth of a cell would be fitted as one again. Under half a cell wide, a cluster has only two
    // modes to speak of, which two paths can replace.
    private static ClusterShape[] Pair(Spread spread, int axis, Func<double, Spread, ClusterShape> moved)
    {
        double width = spread.Width(axis), step = Math.Max(0.2, width);
        Spread half = spread.With(axis, width < 0.5 ? 0 : Spread.RungOf(width / 2));
        return [moved(-step, half), moved(step, half)];
    }
}
