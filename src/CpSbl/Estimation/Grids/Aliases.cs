namespace CpSbl;

/// <summary>
/// Taps that the pilots cannot tell apart, or hardly. A cyclic shift or a cover code makes one user's tap look like
/// another's at a different delay or Doppler shift, and a comb does the same within one user. Only the knowledge that
/// real delays and shifts are small separates them.
/// </summary>
internal sealed class Aliases(ElementGrid grid)
{
    // Closer than this in squared correlation, no usable SNR tells two taps apart reliably.
    private const double Identical = 0.98;

    // A scan's grid can make a lobe this high pass for the main one.
    private const double Similar = 0.5;

    // Bounds the work where a few scattered pilots leave lobes everywhere.
    private const int MostPerPair = 8;

    private readonly Dictionary<int, (Tap Step, double Likeness)[]> ofUser = [];

    /// <summary>How far a tap lies from the start of its user's window of delays, and from standing still.</summary>
    public static double Remoteness(Tap tap) =>
        Math.Log(1 + Math.Max(tap.Delay, -tap.Delay * ((1 / DelayDopplerScan.EarlyShare) - 1)))
        + Math.Log(1 + (4 * tap.Shift * tap.Shift));

    /// <summary>The other taps that look much like this one and are less remote, the least remote first.</summary>
    public IEnumerable<Tap> Nearer(Tap tap, bool identical) => Of(tap.User)
        .Where(alias => alias.Likeness > Identical == identical)
        .Select(alias => new Tap(alias.Step.User, tap.Delay + alias.Step.Delay, tap.Shift + alias.Step.Shift))
        .Where(other => Remoteness(other) < Remoteness(tap) - 1e-6)
        .OrderBy(Remoteness);

    /// <summary>The least remote of the taps that are identical to this one.</summary>
    public Tap Nearest(Tap tap)
    {
        while (Nearer(tap, identical: true).Cast<Tap?>().FirstOrDefault() is { } nearer)
        {
            tap = nearer;
        }

        return tap;
    }

    /// <summary>True if some earlier user's taps stand for all of this user's.</summary>
    public bool Repeats(int user) => Of(user).Any(alias => alias.Step.User < user && alias.Likeness > Identical);

    private (Tap Step, double Likeness)[] Of(int user)
    {
        if (!ofUser.TryGetValue(user, out var steps))
        {
            ofUser[user] = steps = [.. Enumerable.Range(0, grid.Problem.Users).SelectMany(other => Find(user, other))];
        }

        return steps;
    }

    // The peaks of the two users' cross-ambiguity function. A scan looks only towards later delays, so it is run from
    // either user's side, and through one period of shifts, so those next to it are tried too.
    private IEnumerable<(Tap Step, double Likeness)> Find(int user, int other)
    {
        IEnumerable<Tap> earlier = Peaks(other, user).Select(step => new Tap(other, -step.Delay, -step.Shift));
        return Peaks(user, other).Concat(earlier)
            .SelectMany(step => Enumerable.Range(-1, 3).Select(
                periods => step with { Shift = step.Shift + (periods * grid.Scan.ShiftPeriod) }))
            .Where(step => other != user || Math.Max(Math.Abs(step.Delay), Math.Abs(step.Shift)) > 0.5)
            .Select(step => Polished(user, step))
            .Where(alias => alias.Likeness > Similar)
            .DistinctBy(alias => (Math.Round(4 * alias.Step.Delay), Math.Round(4 * alias.Step.Shift)));
    }

    private List<Tap> Peaks(int user, int other)
    {
        using var scratch = new Scratch<float>();
        DelayDopplerScan scan = grid.Scan;
        SplitSpan<float> products = scratch.Vector(grid.Count);
        Span<float> likeness = scratch.Reals(scan.Delays * scan.Shifts);
        double scale = Math.Sqrt(grid.Count / grid.PilotEnergies[user] / grid.PilotEnergies[other]);
        for (int e = 0; e < grid.Count; e++)
        {
            products[e] = scale * Complex.Conjugate(grid.ConjugatePilots(user)[e]) * grid.ConjugatePilots(other)[e];
        }

        likeness.Clear();
        scan.AddEnergies(products, likeness);
        List<Tap> peaks = [];
        float[] heights = likeness.ToArray();
        foreach (int index in Enumerable.Range(0, heights.Length)
            .Where(index => heights[index] > Similar * Similar).OrderByDescending(index => heights[index]))
        {
            (double delay, double shift) = scan.PointOf(index);
            if (peaks.Count < MostPerPair
                && peaks.All(peak => Math.Abs(peak.Delay - delay) > 0.7 || Math.Abs(peak.Shift - shift) > 0.4))
            {
                peaks.Add(new(other, delay, shift));
            }
        }

        return peaks;
    }

    private (Tap Step, double Likeness) Polished(int user, Tap step)
    {
        double Likeness(Tap trial)
        {
            using var scratch = new Scratch<double>();
            return Vectors.Dot(grid.ConjugatePilots(user), grid.MatchedFilter(trial, scratch)).SquaredMagnitude()
                / (grid.PilotEnergies[user] * grid.PilotEnergies[trial.User]);
        }

        foreach (double probe in (double[])[0.1, 0.03, 0.003])
        {
            double Rise(Func<double, Tap> at) =>
                Parabola.Peak(Likeness(at(-probe)), Likeness(step), Likeness(at(probe)), probe, reach: 0.3);
            step = step with { Delay = step.Delay + Rise(x => step with { Delay = step.Delay + x }) };
            step = step with { Shift = step.Shift + Rise(x => step with { Shift = step.Shift + x }) };
        }

        return (step, Likeness(step));
    }
}
