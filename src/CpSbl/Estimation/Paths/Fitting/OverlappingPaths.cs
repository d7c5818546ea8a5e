using CpSbl.Numerics;

namespace CpSbl.Estimation.Paths;

/// <summary>
/// Ways out of the local optima of a fit, which lie in its overlaps: sets of paths whose responses overlap. Two close
/// paths can pass for one strongly curved path, and with few pilot symbols two users' paths for a third user's.
/// </summary>
/// <param name="projection">The fit's model and measurements.</param>
/// <param name="fit">The paths so far.</param>
/// <param name="cancellationToken">Ends the work.</param>
internal sealed class OverlappingPaths(Projection projection, Linearisation fit, CancellationToken cancellationToken)
{
    // Above the first side lobe of a uniform array.
    private const double Coherence = 0.3;
    private const int MostSuspects = 6;

    private static readonly double[] HalfGapsInBeamwidths = [0.3, 1, 2, 4];

    /// <summary>Every path is in one overlap, often alone. The strongest comes first.</summary>
    public List<int[]> All => field ??= Find(projection.Model, fit);

    /// <summary>
    /// The waves with better owners, or null if there are none. A path must explain <paramref name="threshold"/>.
    /// </summary>
    public Wave[]? Reassign(double threshold)
    {
        double Score(Linearisation trial) => trial.Explained - (threshold * trial.Waves.Length);
        List<Wave> waves = [];
        foreach (int[] overlap in All)
        {
            using var scratch = new Scratch<double>();
            Projection local = Isolate(overlap, scratch);
            Wave[] own = [.. overlap.Select(l => fit.Waves[l])];
            Wave[] Suspects(Wave wave) => [.. Owners(local, wave).Take(MostSuspects)];
            IEnumerable<Wave[]> starts = own.Length == 1 ? [[Suspects(own[0])[0]]] :
                from first in Suspects(own[0])
                from second in Suspects(own[1])
                from kept in Enumerable.Range(2, own.Length - 1).TakeLast(2)
                select (Wave[])[first, second, .. own[2..kept]];
            Linearisation best = starts.Select(start => Refine(local, start)).MaxBy(Score)!;
            waves.AddRange(Score(best) > Score(Refine(local, own)) + 1 ? best.Waves : own);
        }

        return waves.Count == fit.Waves.Length && waves.All(fit.Waves.Contains) ? null : [.. waves];
    }

    /// <summary>
    /// The waves, each on its best grating lobe, or null if none moves. What tells lobes apart is faint, and may have
    /// been hidden by other paths when a path was found.
    /// </summary>
    public Wave[]? Unalias()
    {
        Wave[]? waves = null;
        for (int l = 0; l < fit.Waves.Length; l++)
        {
            if (projection.Model.Fronts.Aliases(fit.Waves[l]) is { Count: > 0 } aliases)
            {
                using var scratch = new Scratch<double>();
                Projection local = Isolate([l], scratch);
                Linearisation best = aliases.Select(alias => Refine(local, [alias])).MaxBy(trial => trial.Explained)!;
                if (best.Explained > Refine(local, [fit.Waves[l]]).Explained + 1)
                {
                    (waves ??= [.. fit.Waves])[l] = best.Waves[0];
                }
            }
        }

        return waves;
    }

    /// <summary>The waves, each on the best of the narrow lobes that distant panels make together.</summary>
    /// <param name="apart">The model with a gain for each panel.</param>
    /// <param name="coherent">The model with one for all.</param>
    public Wave[] OnPanelLobes(PathModel apart, PathModel coherent) => [.. fit.Waves.Select((wave, l) =>
    {
        using var scratch = new Scratch<double>();
        Projection local = Isolate([l], scratch);
        return PanelLobes.Best(
            new(apart, local.Measured.Only(wave.User), (_, _) => local.Ridge(l, wave.User)), coherent, wave,
            cancellationToken).Waves[0];
    })];

    /// <summary>
    /// The waves with one overlap replaced by the best pair that starts as plane waves on both sides of it.
    /// </summary>
    public Wave[] Restart(int[] overlap)
    {
        using var scratch = new Scratch<double>();
        Projection local = Isolate(overlap, scratch);
        Wavefronts fronts = projection.Model.Fronts;
        Wave Beside(int axis, double beamwidths)
        {
            double step = beamwidths / Math.Max(1, 2 * fronts.Radius);
            Wave wave = fronts.Move(fit.Waves[overlap[0]], [axis == 0 ? step : 0, axis == 1 ? step : 0, 0]);
            return Owners(local, wave with { InverseRange = 0 }).First();
        }

        Linearisation best = (
            from axis in Enumerable.Range(0, fronts.Angles)
            from gap in HalfGapsInBeamwidths
            select Refine(local, [Beside(axis, -gap), Beside(axis, gap)])).MaxBy(pair => pair.Explained)!;
        return [.. fit.Waves.Where((_, l) => !overlap.Contains(l)), .. best.Waves];
    }

    private static List<int[]> Find(PathModel model, Linearisation fit)
    {
        using var scratch = new Scratch<double>();
        int count = fit.Waves.Length;
        Span<double> traces = model.Trace(fit.Waves, scratch);
        SplitMatrix<double> responses = scratch.Matrix(model.Antennas, count), gram = scratch.Matrix(count, count);
        gram.Clear();
        for (int s = 0; s < model.BlocksPerGain; s++)
        {
            model.Respond(fit.Waves, traces, s, responses);
            Gram.Add(responses, gram);
        }

        List<int> left = [.. Enumerable.Range(0, count).OrderByDescending(fit.Power)];
        List<int[]> overlaps = [];
        while (left.Count > 0)
        {
            List<int> overlap = [left[0]];
            for (int i = 0; i < overlap.Count; i++)
            {
                int member = overlap[i];
                left.RemoveAll(overlap.Contains);
                overlap.AddRange(left.Where(
                    l => gram[Math.Max(l, member), Math.Min(l, member)].Magnitude > Coherence * gram[l, l].Real));
            }

            overlaps.Add([.. overlap.OrderByDescending(fit.Power)]);
        }

        return overlaps;
    }

    // The wave as each user's, the likeliest first.
    private static IEnumerable<Wave> Owners(Projection local, Wave wave) => local.Measured.Users == 1 ? [wave] :
        Enumerable.Range(0, local.Measured.Users).Select(k => wave with { User = k })
            .OrderByDescending(owned => local.At([owned]).Explained);

    // The fit of what the paths outside the overlap leave.
    private Projection Isolate(int[] overlap, Scratch<double> scratch)
    {
        ScaledMeasurements rest = projection.Measured.Copy(scratch);
        projection.Subtract(fit.Without(overlap), rest);
        return projection with { Measured = rest };
    }

    private Linearisation Refine(Projection local, Wave[] start) =>
        local.Refine(local.At(start), _ => 0.5, steps: 8, cancellationToken);
}
