using CpSbl.Numerics;

namespace CpSbl.Estimation.Grids;

/// <summary>
/// Taps that the pilots cannot tell apart, or hardly. A cyclic shift or a cover code makes one user's tap look like
/// another's at a different delay or Doppler shift, or like a sum of several users' there, and a comb does the same
/// within one user. Only the knowledge that real delays and shifts are small separates them. For one thread.
/// </summary>
internal sealed class Aliases
{
    // Closer than this in squared correlation, no usable SNR tells two taps apart reliably.
    private const double Identical = 0.98;

    // A scan's grid can make a lobe this high pass for the main one.
    private const double Similar = 0.5;

    // Bounds the work where a few scattered pilots leave lobes everywhere.
    private const int MostPerUser = 8;

    private readonly ElementGrid grid;
    private readonly Func<int, Alias[]> aliasesOf;
    private readonly Func<int, Tap> roomOf;

    public Aliases(ElementGrid grid) =>
        (this.grid, aliasesOf, roomOf) = (grid, Memo.Of<int, Alias[]>(Find), Memo.Of<int, Tap>(FindRoom));

    /// <summary>How far a tap lies from the start of its user's window of delays, and from standing still.</summary>
    public static double Remoteness(Tap tap) =>
        Math.Log(1 + Math.Max(tap.Delay, -tap.Delay * ((1 / DelayDopplerScan.EarlyShare) - 1)))
        + Math.Log(1 + (4 * tap.Shift * tap.Shift));

    /// <summary>The less remote taps that look like this one, fully or only much, and the least remote first.</summary>
    public IEnumerable<Tap> Nearer(Tap tap, bool identical) => aliasesOf(tap.User)
        .Where(alias => alias.Together > Identical == identical)
        .Select(alias => new Tap(alias.Step.User, tap.Delay + alias.Step.Delay, tap.Shift + alias.Step.Shift))
        .Where(other => Remoteness(other) < Remoteness(tap) - 1e-6)
        .OrderBy(Remoteness);

    /// <summary>The least remote of the taps that can stand for this one.</summary>
    public Tap Nearest(Tap tap)
    {
        while (Nearer(tap, identical: true).Cast<Tap?>().FirstOrDefault() is { } nearer)
        {
            tap = nearer;
        }

        return tap;
    }

    /// <summary>The stretch of delays, and that of shifts, that a user has alone.</summary>
    public Tap Room(int user) => roomOf(user);

    /// <summary>True if some earlier user's taps stand for all of this user's.</summary>
    public bool Repeats(int user) => aliasesOf(user).Any(alias => alias.Step.User < user && alias.Alone > Identical);

    // The peaks of a user's ambiguity function, summed over all users. A scan covers one period of delays and one of
    // shifts, so the periods next to it are tried too.
    private Alias[] Find(int user) => [..
        from peak in Peaks(user)
        let polished = Polished(user, peak)
        from delays in Enumerable.Range(-1, grid.BandHz > 0 ? 2 : 1)
        from shifts in Enumerable.Range(-1, grid.SpanSeconds > 0 ? 3 : 1)
        let alias = At(
            user, polished.Delay + (delays * grid.Scan.DelayPeriod), polished.Shift + (shifts * grid.Scan.ShiftPeriod))
        where alias.Together > Similar && Math.Max(Math.Abs(alias.Step.Delay), Math.Abs(alias.Step.Shift)) > 0.5
        select alias];

    // Half of the way to another user's alias belongs to that user.
    private Tap FindRoom(int user)
    {
        Tap[] steps = [.. aliasesOf(user).Where(alias => alias.Together > Identical && alias.Step.User != user)
            .Select(alias => alias.Step)];
        double Along(Func<Tap, double> axis, Func<Tap, double> other, double period) => steps
            .Where(step => Math.Abs(other(step)) < 0.5).Select(step => Math.Abs(axis(step)) / 2).Append(period).Min();
        return new(
            user,
            Along(step => step.Delay, step => step.Shift, grid.Scan.DelayPeriod),
            Along(step => step.Shift, step => step.Delay, grid.Scan.ShiftPeriod));
    }

    private List<Tap> Peaks(int user)
    {
        using var scratch = new Scratch<float>();
        (DelayDopplerScan scan, int users) = (grid.Scan, grid.Problem.Users);
        SplitSpan<float> products = scratch.Vector(grid.Count);
        float[] heights = new float[scan.Delays * scan.Shifts];
        for (int other = 0; other < users; other++)
        {
            double scale = Math.Sqrt(grid.Count / grid.PilotEnergies[user] / grid.PilotEnergies[other]);
            for (int e = 0; e < grid.Count; e++)
            {
                products[e] = scale * Complex.Conjugate(grid.ConjugatePilots(user)[e]) * grid.ConjugatePilots(other)[e];
            }

            scan.AddEnergies(products, heights);
        }

        List<Tap> peaks = [];
        foreach ((double delay, double shift) in Enumerable.Range(0, heights.Length)
            .Where(index => heights[index] > Similar / 1.5).OrderByDescending(index => heights[index])
            .Select(scan.PointOf))
        {
            if (peaks.Count < MostPerUser * users
                && peaks.TrueForAll(peak => Math.Abs(peak.Delay - delay) > 0.7 || Math.Abs(peak.Shift - shift) > 0.4))
            {
                peaks.Add(new(user, delay, shift));
            }
        }

        return peaks;
    }

    private Tap Polished(int user, Tap step)
    {
        foreach (double probe in (double[])[0.1, 0.03, 0.003])
        {
            double Rise(double delays, double shifts)
            {
                double Height(double x) => At(user, step.Delay + (x * delays), step.Shift + (x * shifts)).Together;
                return Parabola.Peak(Height(-probe), Height(0), Height(probe), probe, reach: 0.3);
            }

            step = step with { Delay = step.Delay + (grid.BandHz > 0 ? Rise(1, 0) : 0) };
            step = step with { Shift = step.Shift + (grid.SpanSeconds > 0 ? Rise(0, 1) : 0) };
        }

        return step;
    }

    private Alias At(int user, double delay, double shift)
    {
        using var scratch = new Scratch<double>();
        SplitSpan<double> filter = grid.MatchedFilter(new(user, -delay, -shift), scratch);
        double[] likeness = new double[grid.Problem.Users];
        for (int other = 0; other < likeness.Length; other++)
        {
            likeness[other] = Vectors.Dot(filter, grid.ConjugatePilots(other)).SquaredMagnitude()
                / (grid.PilotEnergies[user] * grid.PilotEnergies[other]);
        }

        return new(new(Array.IndexOf(likeness, likeness.Max()), delay, shift), likeness.Max(), likeness.Sum());
    }

    /// <summary>A step to the likest user's tap, its squared correlation, and the sum of all users' there.</summary>
    private sealed record Alias(Tap Step, double Alone, double Together);
}
