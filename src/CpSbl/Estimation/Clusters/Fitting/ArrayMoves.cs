using CpSbl.Estimation.Paths;

namespace CpSbl.Estimation.Clusters;

/// <summary>The moves by which a search improves a cluster's factor over the array.</summary>
/// <param name="model">The receiver, which has geometry.</param>
/// <param name="edges">Finds the part of the array that the cluster reaches.</param>
/// <param name="narrow">True while no cluster may turn white.</param>
internal sealed class ArrayMoves(ClusterModel model, Edges edges, bool narrow)
{
    private readonly Wavefronts fronts = model.Array.Fronts!;

    public void Improve(ShapeSearch search)
    {
        if (!search.Shape.IsWhite)
        {
            Steer(search, resize: true);
            ClusterShape framed = search.Shape with { Visible = edges.Likeliest(search.Shape, search.Ratio) };
            if (framed != search.Shape)
            {
                search.Try(framed);
                TryAsPath(search, framed);
            }

            foreach (Wave alias in model.Squints ? [] : fronts.Aliases(search.Shape.Wave))
            {
                search.Try(search.Shape with { Wave = alias });
            }
        }

        if (!narrow || search.Shape.IsWhite)
        {
            search.Try(search.Shape with { IsWhite = !search.Shape.IsWhite });
        }
    }

    private bool MoveEdges(ShapeSearch search) =>
        search.Try(search.Shape with { Visible = edges.Likeliest(search.Shape, search.Ratio) });

    private void Steer(ShapeSearch search, bool resize)
    {
        (double middle, double share) = model.Array.Columns!.Extent(search.Shape.Visible);
        for (int axis = 0; axis < fronts.Angles; axis++)
        {
            double cell = model.Array.Cell(axis) / (axis == 0 ? share : 1);
            search.Slide(
                (shape, cells) => shape with { Wave = fronts.Move(shape.Wave, axis, cells * cell) },
                search.Shape.OverArray.Width(axis));
            if (resize)
            {
                search.Resize(
                    search.Shape.OverArray[axis],
                    (shape, rung) => shape with { OverArray = shape.OverArray.With(axis, rung) });
            }
        }

        // A cell of curvature bends the wave by a turn at the edge. The direction in the visible part's middle stays.
        ClusterShape Bent(ClusterShape shape, double change) => shape with
        {
            Wave = fronts.Move(
                fronts.Move(shape.Wave, fronts.Angles, change), 0,
                middle * (1 - Math.Pow(shape.Wave.Direction.Y, 2)) * change),
        };
        double step = 2 / Math.Max(1, Math.Pow(share * fronts.Radius, 2));
        search.Slide(
            (shape, cells) => Bent(shape, cells * step),
            search.Shape.OverArray.Width(0) / 4,
            room: search.Shape.Wave.InverseRange / step);
        search.Try(Bent(search.Shape, -search.Shape.Wave.InverseRange));
    }

    // A path that reaches part of the array first passes for a wide cluster.
    private void TryAsPath(ShapeSearch search, ClusterShape framed)
    {
        if (framed.OverArray.Widths == 0)
        {
            return;
        }

        ShapeSearch asPath = search.From(framed with { OverArray = default });
        for (int pass = 0; pass < 2 && asPath.LogOdds > search.LogOdds / 2; pass++)
        {
            Steer(asPath, resize: false);
            MoveEdges(asPath);
        }

        search.Try(asPath.Shape);
    }
}
