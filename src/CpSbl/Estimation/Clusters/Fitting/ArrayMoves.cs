namespace CpSbl;

/// <summary>The moves by which a search improves a cluster's factor over the array.</summary>
/// <param name="model">The receiver, which has geometry.</param>
/// <param name="narrow">True while no cluster may turn white.</param>
internal sealed class ArrayMoves(ClusterModel model, bool narrow)
{
    private readonly Wavefronts fronts = model.Array.Fronts!;

    /// <param name="search">Holds the shape so far.</param>
    /// <param name="channel">The cluster's last fit, antennas x modes.</param>
    /// <param name="edges">Those that suit that fit best, if it is a single wave.</param>
    public void Improve(ShapeSearch search, SplitMatrix<double> channel, Visibility? edges)
    {
        if (!search.Shape.IsWhite)
        {
            if (edges is { } likeliest)
            {
                search.Try(search.Shape with { Visible = likeliest });
            }
            else if (search.Shape.Visible != default)
            {
                MoveEdges(search);
            }

            Steer(search, resize: true);
            Frame(search, channel);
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

    private static void MoveEdges(ShapeSearch search)
    {
        bool Move(int before, int after) => search.Shape.Visible is var part && search.Try(
            search.Shape with { Visible = new(Math.Max(0, part.Before + before), Math.Max(0, part.After + after)) });
        foreach (int step in (int[])[9, 3, 1])
        {
            _ = Move(step, 0) || Move(-step, 0);
            _ = Move(0, step) || Move(0, -step);
        }

        _ = Move(-search.Shape.Visible.Before, 0) || Move(0, -search.Shape.Visible.After);
    }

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

    // A path that reaches part of the array first passes for a wide cluster, whose fit shows roughly where it ends.
    private void Frame(ShapeSearch search, SplitMatrix<double> channel)
    {
        ClusterShape start = search.Shape;
        if (start.OverArray.Widths > 0 && model.Array.Columns!.Lit(channel) is var lit && lit != default
            && model.Array.Columns.Allows(lit))
        {
            search.Try(start with { Visible = lit });
            ShapeSearch asPath = search.From(start with { Visible = lit, OverArray = default });
            for (int pass = 0; pass < 2 && asPath.Score > search.Score / 2; pass++)
            {
                Steer(asPath, resize: false);
                MoveEdges(asPath);
            }

            search.Try(asPath.Shape);
        }
    }
}
