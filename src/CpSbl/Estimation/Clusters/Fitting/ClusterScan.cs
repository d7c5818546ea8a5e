using System.Numerics.Tensors;
using CpSbl.Estimation.Grids;
using CpSbl.Estimation.Paths;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Clusters;

/// <summary>
/// Looks through a residual, over delay, Doppler shift and direction, for places where clusters may lie.
/// </summary>
internal sealed class ClusterScan(ClusterModel model)
{
    // Only this many points of delay and shift, those with the most energy, are searched in direction.
    private const int Shortlist = 192;

    // Runs of this many neighbouring atoms stand for a path, and for clusters of a deviation of 1, 2 and 7 beams.
    private static readonly int[] Runs = [1, 6, 16, 48];

    private readonly Tile[] tiles =
        model.Array.Fronts is null ? [] : TilePyramid.Of(model.Grid.Problem.Array!, wideband: false).Levels[0];

    /// <summary>The best start at each point that stands above its neighbours in delay and shift.</summary>
    /// <param name="user">Whose pilots to look with.</param>
    /// <param name="residual">W^H times what no cluster explains, antennas x elements.</param>
    /// <param name="noise">The variance of that.</param>
    /// <param name="narrow">Whether to look for narrow clusters alone.</param>
    public List<Detection> Detect(int user, SplitMatrix<double> residual, double noise, bool narrow)
    {
        using var scratch = new Scratch<float>();
        (ElementGrid grid, DelayDopplerScan scan) = (model.Grid, model.Grid.Scan);
        double perAntenna = grid.Combining.Energy / residual.Rows, energy = grid.PilotEnergies[user] * perAntenna;
        SplitMatrix<float> despread = Despread(user, residual, 1 / Math.Sqrt(noise * energy), scratch);
        Span<float> energies = scratch.Reals(scan.Delays * scan.Shifts);
        energies.Clear();
        for (int m = 0; m < despread.Columns; m++)
        {
            scan.AddEnergies(despread[m], energies);
        }

        int[] points = Ranking.Largest(energies, Shortlist);
        SplitMatrix<float> correlations = scratch.Matrix(scan.Delays, scan.Shifts);
        SplitMatrix<float> atPoints = scratch.Matrix(residual.Rows, points.Length);
        for (int m = 0; m < despread.Columns; m++)
        {
            scan.Correlate(despread[m], correlations);
            for (int i = 0; i < points.Length; i++)
            {
                atPoints[m, i] = correlations[points[i] % scan.Delays, points[i] / scan.Delays];
            }
        }

        List<Detection> peaks = [];
        foreach (Detection detection in points.Select(DetectAt).OrderByDescending(each => each.Evidence).ToArray())
        {
            if (!peaks.Exists(peak => AreNeighbours(peak.Shape, detection.Shape)))
            {
                peaks.Add(detection with { Power = Math.Max(1, detection.Power) * noise / (energy * residual.Rows) });
            }
        }

        return peaks;

        Detection DetectAt(int point, int i)
        {
            (double delay, double shift) = scan.PointOf(point);
            return BestDirection(new(user, delay, shift), atPoints[i], narrow);
        }
    }

    // The log odds that n cells of noise with this much energy hold more than noise.
    private static double Odds(double energy, double n) => energy > n ? energy - n - (n * Math.Log(energy / n)) : 0;

    private bool AreNeighbours(ClusterShape a, ClusterShape b) => Math.Abs(a.Tap.Delay - b.Tap.Delay) < 2
        && (a.IsWhite || b.IsWhite || a.Wave.Direction.Minus(b.Wave.Direction).Length * 2 * model.Array.Fronts!.Radius
            < 2 * (1 + a.OverArray.Width(0) + b.OverArray.Width(0)));

    // Elements x antennas.
    private SplitMatrix<float> Despread(int user, SplitMatrix<double> residual, double unit, Scratch<float> scratch)
    {
        SplitMatrix<float> despread = scratch.Matrix(residual.Columns, residual.Rows);
        SplitSpan<double> pilots = model.Grid.ConjugatePilots(user);
        for (int e = 0; e < residual.Columns; e++)
        {
            Complex pilot = unit * pilots[e];
            for (int m = 0; m < residual.Rows; m++)
            {
                despread[e, m] = pilot * residual[m, e];
            }
        }

        return despread;
    }

    // The power is that over all antennas, in units of the noise.
    private Detection BestDirection(Tap tap, SplitSpan<float> signal, bool narrow)
    {
        double total = Vectors.SquaredNorm(signal);
        double measured = Math.Min(signal.Length, model.Grid.Combining.Measured);
        double white = Odds(total * measured / signal.Length, measured);
        Detection? best = null;
        foreach (Tile tile in tiles)
        {
            using var scratch = new Scratch<float>();
            Span<float> sums = RunningPowers(tile, signal, scratch), inRun = scratch.Reals(tile.Grid.Count);
            white = IsFlat(sums, tile.Antennas.Length) ? white : 0;
            foreach (int run in Runs)
            {
                // Two atoms make a beam, and a run is about 3.5 deviations long.
                var spread = new Spread(run == 1 ? 0 : Spread.RungOf(run / 7.0), 0);
                if (run > Math.Min(tile.Antennas.Length, inRun.Length)
                    || (narrow && !model.IsNarrow(new() { OverArray = spread })))
                {
                    break;
                }

                Span<float> powers = inRun[..(sums.Length - run)];
                TensorPrimitives.Subtract(sums[run..], sums[..^run], powers);
                int first = Math.Max(0, powers.IndexOf(TensorPrimitives.MaxNumber<float>(powers)));
                double beams = (run + 1) / 2.0, energy = powers[first] * beams / run;
                if (best is null || Odds(energy, beams) > best.Evidence)
                {
                    Wave wave = model.Array.Fronts!.From(tile.Grid.Locations![first + (run / 2)], tile.Centre);
                    ClusterShape shape = run == 1 ? new(tap, wave)
                        : new(tap, wave with { InverseRange = 0 }) { OverArray = spread };
                    best = new(shape, energy - beams, Odds(energy, beams));
                }
            }
        }

        return best is null || white > best.Evidence
            ? new((best?.Shape ?? new(tap, default)) with { IsWhite = true }, total - signal.Length, white)
            : best;
    }

    // sums[j] is the power on the first j atoms.
    private Span<float> RunningPowers(Tile tile, SplitSpan<float> signal, Scratch<float> scratch)
    {
        SplitMatrix<float> correlations = scratch.Matrix(tile.Grid.Count, 1);
        Span<float> sums = scratch.Reals(tile.Grid.Count + 1);
        tile.Analyze(model.Grid.Problem.Array!.CarrierHz, signal, correlations);
        sums.Clear();
        Vectors.AddRealProduct(1, correlations[0], correlations[0], sums[1..]);
        for (int j = 1; j < sums.Length; j++)
        {
            sums[j] += sums[j - 1];
        }

        return sums;
    }

    // Bartlett's test, at three deviations, that runs of four beams have equal powers. One white cluster would swallow
    // all that share a delay, so it is offered only where no direction stands out.
    private static bool IsFlat(Span<float> sums, int antennas)
    {
        const int Beams = 4;
        int runs = Math.Min(antennas, (sums.Length - 1) / 2) / Beams;
        double statistic = Beams * runs * Math.Log(sums[2 * Beams * runs] / runs);
        for (int i = 0; i < runs; i++)
        {
            statistic -= Beams * Math.Log(Math.Max(1e-30, sums[2 * Beams * (i + 1)] - sums[2 * Beams * i]));
        }

        return !(statistic > (runs / 2.0) + (3 * Math.Sqrt(runs / 2.0)));
    }
}

/// <summary>A start for a cluster, with its power on an antenna and its rough log odds.</summary>
internal sealed record Detection(ClusterShape Shape, double Power, double Evidence);
