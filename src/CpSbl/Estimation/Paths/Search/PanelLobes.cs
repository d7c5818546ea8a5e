using CpSbl.Numerics;

namespace CpSbl.Estimation.Paths;

/// <summary>
/// Makes a path coherent across distant panels. With a gain for each panel, its place is known to within many of the
/// narrow lobes that they make together. Places are drawn from that uncertainty, and the best are refined with one
/// gain.
/// </summary>
internal static class PanelLobes
{
    private const int Draws = 600;
    private const int Refined = 6;

    // A lobe that explains this much less than the best is a thousand times less likely.
    private const double Decisive = 7;

    /// <param name="apart">The fit of one user's residual with a gain for each panel.</param>
    /// <param name="coherent">The model with one gain for each polarisation.</param>
    /// <param name="wave">The path.</param>
    /// <param name="cancellationToken">Ends the work.</param>
    public static Linearisation Best(
        Projection apart, PathModel coherent, Wave wave, CancellationToken cancellationToken)
    {
        using var scratch = new Scratch<double>();
        Linearisation Climb(Projection projection, Wave start) =>
            projection.Refine(projection.At([start]), _ => 0.2, steps: 6, cancellationToken);
        (Linearisation loose, PathModel model) = (Climb(apart, wave with { User = 0 }), apart.Model);

        // The covariance is half the inverse of the normal matrix. The draws are 1.4 times as wide.
        SplitMatrix<double> root = scratch.Copy(ComplexMatrix.Identity(model.Parameters));
        Refinement.Curvature(model, loose, damping: 0, holdAtBounds: false, scratch).DivideByAdjoint(root);
        ComplexMatrix spread = root.ToMatrix();
        var random = new SeededRandom(0);
        ComplexMatrix steps =
            spread * ComplexMatrix.Create(model.Parameters, Draws, (_, i) => i == 0 ? 0 : random.Normal());
        var scores = new BackProjection(model, apart.Measured, scratch);
        Wave[] drawn = [.. Enumerable.Range(0, Draws)
            .Select(i => model.Move(loose.Waves, [.. steps.Column(i).ToArray().Select(step => step.Real)])[0])
            .OrderByDescending(each => scores.Energy(each, coherent: true))];
        List<Wave> starts = [];
        foreach (Wave start in drawn.TakeWhile(_ => starts.Count < Refined))
        {
            if (!starts.Exists(other => SameLobe(coherent, start, other)))
            {
                starts.Add(start);
            }
        }

        // The lobe is sure if no other comes near it, and the draws lie densely enough to have met any that does.
        Linearisation[] lobes = [.. starts.Select(start => Climb(apart with { Model = coherent }, start))];
        Linearisation best = lobes.MaxBy(lobe => lobe.Explained)!;
        bool IsBest(Wave each) => SameLobe(coherent, each, best.Waves[0]);
        bool sure = lobes.All(lobe => lobe.Explained < best.Explained - Decisive || IsBest(lobe.Waves[0]))
            && drawn.Take(Draws / 4).Count(IsBest) > Draws / 10;
        double Deviation(int parameter) => sure ? 0 : Math.Sqrt(spread.RowsAt([parameter]).SquaredNorm());
        int angles = model.Fronts.Angles;
        best.Waves[0] = best.Waves[0] with
        {
            User = wave.User,
            LobeSpread = (Deviation(0), angles > 1 ? Deviation(1) : 0, Deviation(angles)),
        };
        return best;
    }

    // Waves on different lobes differ by a whole turn between some antennas.
    private static bool SameLobe(PathModel model, Wave a, Wave b)
    {
        double[] gaps = [.. model.Fronts.Positions.AtMost(32).Select(position =>
            AntennaArray.ExtraDistance(position, a.Direction, a.InverseRange)
            - AntennaArray.ExtraDistance(position, b.Direction, b.InverseRange))];
        return gaps.Max() - gaps.Min() < 0.5;
    }
}
