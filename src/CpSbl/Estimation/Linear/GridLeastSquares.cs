using CpSbl.Estimation.Grids;
using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Linear;

/// <summary>Least squares on each tile of pilots, interpolated linearly over frequency and then over time.</summary>
internal sealed class GridLeastSquares(UserSet users)
{
    private readonly Func<FrontEnd, Uncombining> uncombiningOf = Memo.Of((FrontEnd w) => new Uncombining(w));

    /// <summary>
    /// False to add nothing, but the channel's power to the variance, more than a step beyond the pilots.
    /// </summary>
    public bool Extrapolates { get; init; } = true;

    /// <summary>
    /// Adds the estimate times a factor, and its variance times the factor's square. Returns the misfit.
    /// </summary>
    public double AddTo(GridEstimate estimate, double factor, CancellationToken cancellationToken)
    {
        IReadOnlyList<Block> blocks = users.Problem.Blocks;
        FrontEnd[] frontEnds = [.. blocks.Select(block => block.FrontEnd).Distinct()];
        double misfit = 0;
        double[] powers = new double[users.Users.Length];
        List<int> unmeasured = [];

        // Antennas that have the same gaps share their tiles.
        foreach (int[] antennas in Enumerable.Range(0, users.Problem.Antennas).GroupBy(
            m => string.Concat(frontEnds.Select(w => uncombiningOf(w).Shares[m] > 0 ? '1' : '0')),
            (_, alike) => alike.ToArray()))
        {
            Block[] measured = [.. blocks.Where(block => uncombiningOf(block.FrontEnd).Shares[antennas[0]] > 0)];
            Tile[][] rows = measured.Length == 0 ? []
                : [.. PilotTiling.Cut(measured).Select(row => row.Select(tile => Solve(tile, antennas)).ToArray())];
            misfit += rows.Sum(row => row.Sum(tile => tile.Misfit));
            for (int k = 0; k < powers.Length; k++)
            {
                Tile[][] own = [.. rows.Select(row => row.Where(tile => tile.Noise[k] > 0).ToArray())
                    .Where(row => row.Length > 0)];
                if (own.Length > 0)
                {
                    powers[k] = Interpolate(own, k, antennas, estimate, factor, cancellationToken);
                }
                else
                {
                    unmeasured.AddRange(antennas.Select(m => m + (k * users.Problem.Antennas)));
                }
            }
        }

        // An antenna that never measured a user is left at zero, and is wrong by the user's power.
        foreach ((int k, int m) in unmeasured.Select(entry => Math.DivRem(entry, users.Problem.Antennas)))
        {
            Array.ForEach(estimate.Variances, variance => variance[m, users.Users[k]] += factor * factor * powers[k]);
        }

        return misfit;
    }

    private Tile Solve(Block[] blocks, int[] antennas)
    {
        ComplexMatrix pilots = Matrices.SideBySide(blocks.Select(block => block.Pilots));
        ComplexMatrix z = Matrices.SideBySide(
            blocks.Select(block => uncombiningOf(block.FrontEnd).Apply(block.Received).RowsAt(antennas)));
        var structure = new PilotStructure(pilots);
        ComplexMatrix inverse = structure.PseudoInverse, h = z * inverse;
        double OverBlocks(Func<Uncombining, double[]> of) =>
            blocks.Average(block => antennas.Average(m => of(uncombiningOf(block.FrontEnd))[m]));
        double noise = users.Problem.NoiseVariance * OverBlocks(each => each.NoiseGains);
        double seen = OverBlocks(each => each.Shares);
        (double Width, double[] Leaks) Change(Func<Block, double> axis)
        {
            // A channel that changes by 1 across the tile adds P diag(place) P^+ to the estimate.
            (double width, double middle) = (blocks.Max(axis) - blocks.Min(axis), blocks.Average(axis));
            ComplexMatrix? leaks = width == 0 ? null
                : Matrices.SideBySide(blocks.Select(block => (axis(block) - middle) / width * block.Pilots)) * inverse;
            return (width, [.. Enumerable.Range(0, pilots.Rows).Select(k => leaks?.ColumnsAt([k]).SquaredNorm() ?? 0)]);
        }

        return new(
            blocks.Average(block => block.FrequencyHz),
            blocks.Average(block => block.TimeSeconds),
            h,
            [.. Enumerable.Range(0, pilots.Rows).Select(k => noise * inverse.ColumnsAt([k]).SquaredNorm())],
            [.. structure.Shares.Select(share => seen * share)],
            (z - (h * pilots)).SquaredNorm())
        {
            OverFrequency = Change(block => block.FrequencyHz),
            OverTime = Change(block => block.TimeSeconds),
        };
    }

    // Returns the user's power.
    private double Interpolate(
        Tile[][] rows, int k, int[] antennas, GridEstimate estimate, double factor, CancellationToken cancellationToken)
    {
        Tile[] all = [.. rows.SelectMany(row => row)];
        double[][] frequencies = [.. rows.Select(row => row.Select(tile => tile.FrequencyHz).ToArray())];
        double[] times = [.. rows.Select(row => row[0].TimeSeconds)];
        double seen = all.Average(tile => tile.Seen[k]);
        double power = Math.Max(0, all.Average(tile => tile.H.ColumnsAt([k]).MeanPower() - tile.Noise[k])) / seen;
        (Coherence overFrequency, Coherence overTime) = Coherences(rows, frequencies, k);

        // What W and P never saw, and what leaks from the others because the channel changes within a tile.
        double floor = power * (Math.Max(0, 1 - seen) + all.Average(tile =>
            (2 * (1 - overFrequency.At(tile.OverFrequency.Width)) * tile.OverFrequency.Leaks[k])
            + (2 * (1 - overTime.At(tile.OverTime.Width)) * tile.OverTime.Leaks[k])));
        IReadOnlyList<double> wantedTimes = estimate.Wanted.TimesSeconds;
        Stencil[] acrossRows = [.. wantedTimes.Select(time => Stencil.At(times, time))];
        double[] timeErrors = [.. acrossRows.Select((stencil, n) => overTime.Error(stencil, times, wantedTimes[n]))];
        var values = new ComplexMatrix(antennas.Length, rows.Length);
        (double[] noises, double[] errors) = (new double[rows.Length], new double[rows.Length]);
        bool[] beyond = new bool[rows.Length];
        foreach ((int s, double frequency) in estimate.Wanted.FrequenciesHz.Index())
        {
            cancellationToken.ThrowIfCancellationRequested();
            for (int r = 0; r < rows.Length; r++)
            {
                var stencil = Stencil.At(frequencies[r], frequency);
                (Tile left, Tile right) = (rows[r][stencil.Left], rows[r][stencil.Right]);
                Mix(left.H.Column(k), right.H.Column(k), stencil.Share, values.Column(r));
                beyond[r] = stencil.IsFarBeyond;
                noises[r] = Mix(left.Noise[k], right.Noise[k], stencil.Share);
                errors[r] = overFrequency.Error(stencil, frequencies[r], frequency);
            }

            foreach ((int n, (int left, int right, double share)) in acrossRows.Index())
            {
                Span<Complex> channel = estimate.Channel(s, n, users.Users[k]);
                Span<Complex> before = values.Column(left), after = values.Column(right);
                Span<double> variances = estimate.Variance(s, n, users.Users[k]);
                double variance = Mix(noises[left], noises[right], share) + floor
                    + (power * (timeErrors[n] + ((errors[left] + errors[right]) / 2)));
                bool unknown = !Extrapolates && (beyond[left] || beyond[right] || acrossRows[n].IsFarBeyond);
                (double weight, variance) = unknown ? (0, power) : (factor, variance);
                for (int i = 0; i < antennas.Length; i++)
                {
                    channel[antennas[i]] += weight * (before[i] + (share * (after[i] - before[i])));
                    variances[antennas[i]] += factor * factor * variance;
                }
            }
        }

        return power;
    }

    private static (Coherence OverFrequency, Coherence OverTime) Coherences(
        Tile[][] rows, double[][] frequencies, int k)
    {
        (Coherence overFrequency, Coherence overTime) = (new(), new());
        void Add(Coherence coherence, Tile left, Tile right, double gap) =>
            coherence.Add(left.H.Column(k), right.H.Column(k), gap, (left.Noise[k] + right.Noise[k]) / 2);
        for (int r = 0; r < rows.Length; r++)
        {
            // Only the usual gap counts: across a hole in the band the correlation says little.
            double[] gaps = [.. frequencies[r].Skip(1).Zip(frequencies[r], (high, low) => high - low)];
            double usual = gaps.Order().ElementAtOrDefault(gaps.Length / 2);
            foreach ((int i, Tile tile) in rows[r].Index())
            {
                if (i > 0 && gaps[i - 1] < 1.5 * usual)
                {
                    Add(overFrequency, rows[r][i - 1], tile, gaps[i - 1]);
                }

                if (r > 0 && Stencil.At(frequencies[r - 1], tile.FrequencyHz) is { Share: >= 0 and <= 1 } under)
                {
                    Tile earlier = rows[r - 1][under.Share < 0.5 ? under.Left : under.Right];
                    Add(overTime, earlier, tile, tile.TimeSeconds - earlier.TimeSeconds);
                }
            }
        }

        return (overFrequency, overTime);
    }

    private static void Mix(Span<Complex> left, Span<Complex> right, double share, Span<Complex> destination)
    {
        for (int i = 0; i < destination.Length; i++)
        {
            destination[i] = left[i] + (share * (right[i] - left[i]));
        }
    }

    // The variance of a mix of two independent errors.
    private static double Mix(double left, double right, double share) =>
        ((1 - share) * (1 - share) * left) + (share * share * right);

    /// <summary>
    /// Least squares on one tile, with each user's noise variance and the share of their power that it keeps.
    /// </summary>
    private sealed record Tile(
        double FrequencyHz, double TimeSeconds, ComplexMatrix H, double[] Noise, double[] Seen, double Misfit)
    {
        public (double Width, double[] Leaks) OverFrequency { get; init; }

        public (double Width, double[] Leaks) OverTime { get; init; }
    }
}
