namespace CpSbl;

/// <summary>
/// Fits one cluster to what the others leave: first its factor over the array, then that over the grid, and then its
/// gains by a Wiener filter.
/// </summary>
/// <param name="model">The receiver.</param>
/// <param name="prior">The cost of each shape.</param>
/// <param name="noise">The variance of all that no cluster explains.</param>
/// <param name="narrow">
/// True while clusters may take only one echo each; see <see cref="ClusterShape.IsNarrow"/>.
/// </param>
internal sealed class ClusterRefit(ClusterModel model, ShapePrior prior, double noise, bool narrow)
{
    /// <summary>A gain in log odds, or in energy over the noise, that is not worth a refit.</summary>
    public const double Negligible = 0.3;

    /// <summary>A better cluster than <paramref name="old"/>.</summary>
    /// <param name="old">Where to start. Its gains have been taken out of the residual; a new one has none.</param>
    /// <param name="residual">W^H times what no cluster explains, antennas x elements.</param>
    public Cluster Improve(Cluster old, SplitMatrix<double> residual)
    {
        using var scratch = new Scratch<double>();
        SplitMatrix<double> seen = model.Unsquinted(old.Shape, residual, scratch);
        Modes overGrid = model.Elements.ModesOf(old.Shape, old.Gains.Columns, scratch);
        SplitMatrix<double> filters = overGrid.Basis!.Value;
        SplitMatrix<double> channel = ClusterModel.AtAntennas(old, old.Gains, scratch);
        SplitMatrix<double> own = model.Array.Information(channel, scratch);

        // (residual + own part) conj(U), antennas x modes.
        SplitMatrix<double> atAntennas = scratch.Product(seen, Form.Plain, filters);
        Visibility? edges = Edges.Serves(old) ? new Edges(model, old, atAntennas, noise).Likeliest : null;
        for (int j = 0; j < overGrid.Count; j++)
        {
            Vectors.AddScaled(overGrid.Energies[j], own[j], atAntennas[j]);
        }

        ShapeSearch search = OverArray(old.Shape, old.Power / noise, atAntennas, overGrid.Energies);
        if (model.Array.Fronts is not null)
        {
            new ArrayMoves(model, narrow).Improve(search, channel, edges);
        }

        double gained = search.Gained;

        // A^H (residual + own part), modes x elements.
        Modes overArray = model.Array.ModesOf(search.Shape, search.Ratio * overGrid.Energies[0], scratch)!.Value;
        SplitMatrix<double> onElements =
            overArray.Basis is null ? scratch.Copy(seen) : overArray.Project(seen, scratch);
        Gemm<double>.Add(1, overArray.Project(own, scratch), Form.Plain, filters, Form.Adjoint, onElements);
        search = OverGrid(search.Shape, search.Ratio, onElements, overArray.Energies);

        overGrid = model.Elements.ModesOf(search.Shape, search.Ratio * overArray.Energies.Max(), scratch)!.Value;
        SplitMatrix<double> z = scratch.Product(onElements, Form.Plain, overGrid.Basis!.Value);
        (double ratio, double[] ofArray, double[] ofGrid) = (search.Ratio, overArray.Energies, overGrid.Energies);
        var gains = ComplexMatrix.Create(
            z.Rows, z.Columns, (i, j) => ratio / (1 + (ratio * ofArray[i] * ofGrid[j])) * z[i, j]);
        return new(search.Shape, ratio * noise, overArray.Basis?.ToMatrix(), ofArray, ofGrid, gains)
        {
            Evidence = search.Score,
            IsSettled = gained + search.Gained < Negligible,
        };
    }

    /// <summary>A cluster of this shape and power that explains nothing yet.</summary>
    public Cluster? Seed(ClusterShape shape, double power)
    {
        using var scratch = new Scratch<double>();
        double snr = power / noise * model.Grid.Combining.Energy;
        return Allows(shape) && model.Array.ModesOf(shape, 0, scratch) is not null
            && model.Elements.ModesOf(shape, snr, scratch) is { } modes
            ? new(shape, power, null, model.Array.Weights, modes.Energies, new(model.Array.Antennas, modes.Count))
            : null;
    }

    private ShapeSearch OverArray(ClusterShape start, double startRatio, SplitMatrix<double> z, double[] ofGrid)
    {
        (double, double)? Score(ClusterShape shape, double ratio, bool improve)
        {
            using var scratch = new Scratch<double>();
            return Allows(shape) && model.Array.ModesOf(shape, ratio * ofGrid[0], scratch) is { } modes
                ? Weigh(shape.Tap.User, modes.Project(z, scratch), modes.Energies, ofGrid, ratio, improve)
                : null;
        }

        return new(Score, prior, start, startRatio);
    }

    private ShapeSearch OverGrid(ClusterShape start, double startRatio, SplitMatrix<double> z, double[] ofArray)
    {
        double strongest = ofArray.Max();
        (double, double)? Score(ClusterShape shape, double ratio, bool improve)
        {
            using var scratch = new Scratch<double>();
            return Allows(shape) && model.Elements.ModesOf(shape, ratio * strongest, scratch) is { } modes
                ? Weigh(shape.Tap.User, scratch.Product(z, Form.Plain, modes.Basis!.Value), ofArray, modes.Energies,
                    ratio, improve)
                : null;
        }

        var search = new ShapeSearch(Score, prior, start, startRatio);
        void Resize(int axis) => search.Resize(
            search.Shape.OverGrid[axis], (shape, rung) => shape with { OverGrid = shape.OverGrid.With(axis, rung) });
        if (model.Grid.BandHz > 0)
        {
            search.Slide(
                (shape, cells) => shape with { Tap = shape.Tap with { Delay = shape.Tap.Delay + cells } },
                search.Shape.OverGrid.Width(0));
            Resize(0);
        }

        if (model.Grid.SpanSeconds > 0)
        {
            search.Slide(
                (shape, cells) => shape with { Tap = shape.Tap with { Shift = shape.Tap.Shift + cells } },
                search.Shape.OverGrid.Width(1));
            Resize(1);
        }

        if (model.Grid.Aliases.Nearest(search.Shape.Tap) is var nearest && nearest != search.Shape.Tap)
        {
            search.Try(search.Shape with { Tap = nearest });
        }

        return search;
    }

    // A deviation of a third of a period leaves neighbours all but uncorrelated, so a wider one adds nothing.
    private bool Allows(ClusterShape shape) => (!narrow || shape.IsNarrow)
        && model.Grid.Aliases.Room(shape.Tap.User) is var room
        && shape.OverGrid.Width(0) <= room.Delay / 3 && shape.OverGrid.Width(1) <= room.Shift / 3
        && shape.OverArray.Width(0) <= Math.Max(1, model.Array.Span(0))
        && shape.OverArray.Width(1) <= Math.Max(1, model.Array.Span(1));

    private (double, double) Weigh(
        int user, SplitMatrix<double> z, double[] ofArray, double[] ofGrid, double ratio, bool improve)
    {
        using var scratch = new Scratch<double>();
        var evidence = new Evidence(z, ofArray, ofGrid, noise, scratch);

        // Without a limit, a huge power and a tiny width could stand for a slope alone. Gains are random, and a
        // combiner may look the other way, so the limit leaves room.
        ratio = improve ? Math.Min(evidence.Improve(ratio), 2 * model.Grid.MostPower(user) / noise) : ratio;
        return (evidence.At(ratio), ratio);
    }
}
