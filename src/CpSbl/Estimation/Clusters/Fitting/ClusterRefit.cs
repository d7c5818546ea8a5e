using CpSbl.Numerics;

namespace CpSbl.Estimation.Clusters;

/// <summary>
/// Fits one cluster to what the others leave: first its factor over the array, then that over the grid, and then its
/// gains by a Wiener filter.
/// </summary>
/// <param name="model">The receiver.</param>
/// <param name="prior">The cost of each shape.</param>
/// <param name="noise">The variance of all that no cluster explains.</param>
/// <param name="narrow">
/// True while clusters may take only one echo each; see <see cref="ClusterModel.IsNarrow"/>.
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
        SplitMatrix<double> filters = model.Elements.Filters(old.Shape, old.Gains.Columns, scratch);
        SplitMatrix<double> channel = model.AtAntennas(old, scratch), own = model.Array.Information(channel, scratch);

        // (residual + own part) conj(U), antennas x modes.
        SplitMatrix<double> left = scratch.Product(seen, Form.Plain, filters), atAntennas = scratch.Copy(left);
        for (int j = 0; j < own.Columns; j++)
        {
            Vectors.AddScaled(old.GridEnergies[j], own[j], atAntennas[j]);
        }

        ShapeSearch search = OverArray(old.Shape, old.Power / noise, atAntennas, old.GridEnergies);
        if (model.Array.Fronts is not null)
        {
            new ArrayMoves(model, new(model.Array, left, channel, old.GridEnergies, noise), narrow).Improve(search);
        }

        double gained = search.Gained;

        // A^H (residual + own part), modes x elements.
        Modes overArray = model.Array.ModesOf(search.Shape, search.Ratio * old.GridEnergies[0], scratch);
        SplitMatrix<double> onElements = overArray.Project(seen, scratch);
        onElements = overArray is { Patterns: null, Rotation: null } ? scratch.Copy(onElements) : onElements;
        Gemm<double>.Add(1, overArray.Project(own, scratch), Form.Plain, filters, Form.Adjoint, onElements);
        search = OverGrid(search.Shape, search.Ratio, onElements, overArray.Energies);

        (double ratio, double[] ofArray) = (search.Ratio, overArray.Energies);
        int count = model.Elements.Needed(search.Shape, ratio * ofArray.Max())!.Value;
        double[] ofGrid = model.Elements.Energies(search.Shape, count);
        SplitMatrix<double> z =
            scratch.Product(onElements, Form.Plain, model.Elements.Filters(search.Shape, count, scratch));
        var gains = ComplexMatrix.Create(
            z.Rows, z.Columns, (i, j) => ratio / (1 + (ratio * ofArray[i] * ofGrid[j])) * z[i, j]);
        return new(search.Shape, ratio * noise, overArray.Rotation, ofArray, ofGrid, gains)
        {
            Evidence = search.LogOdds,
            IsSettled = gained + search.Gained < Negligible,
        };
    }

    /// <summary>A cluster of this shape and power that explains nothing yet.</summary>
    public Cluster? Seed(ClusterShape shape, double power)
    {
        double snr = power / noise * model.Grid.Combining.Energy;
        if (!Allows(shape) || !model.Array.Allows(shape) || model.Elements.Needed(shape, snr) is not { } count)
        {
            return null;
        }

        double[] ofArray = shape.IsWhite ? model.Array.Weights : [0];
        return new(shape, power, null, ofArray, model.Elements.Energies(shape, count), new(ofArray.Length, count));
    }

    private ShapeSearch OverArray(ClusterShape start, double startRatio, SplitMatrix<double> z, double[] ofGrid)
    {
        (double, double)? EvidenceOf(ClusterShape shape, double ratio, bool improve)
        {
            using var scratch = new Scratch<double>();

            if (!Allows(shape) || !model.Array.Allows(shape))
            {
                return null;
            }

            Modes modes = model.Array.ModesOf(shape, ratio * ofGrid[0], scratch);
            return Weigh(shape.Tap.User, modes.Project(z, scratch), modes.Energies, ofGrid, ratio, improve);
        }

        return new(EvidenceOf, prior, start, startRatio);
    }

    private ShapeSearch OverGrid(ClusterShape start, double startRatio, SplitMatrix<double> z, double[] ofArray)
    {
        double strongest = ofArray.Max();
        (double, double)? EvidenceOf(ClusterShape shape, double ratio, bool improve)
        {
            using var scratch = new Scratch<double>();

            if (!Allows(shape) || model.Elements.Needed(shape, ratio * strongest) is not { } count)
            {
                return null;
            }

            SplitMatrix<double> projected =
                scratch.Product(z, Form.Plain, model.Elements.Filters(shape, count, scratch));
            return Weigh(shape.Tap.User, projected, ofArray, model.Elements.Energies(shape, count), ratio, improve);
        }

        var search = new ShapeSearch(EvidenceOf, prior, start, startRatio);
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
    private bool Allows(ClusterShape shape) => (!narrow || model.IsNarrow(shape))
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
