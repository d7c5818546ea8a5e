using CpSbl.Numerics;

namespace CpSbl.Estimation.Paths;

/// <summary>
/// Adds the strongest path of the residual and refines all together, until what is left looks like noise.
/// </summary>
internal sealed class Pursuit
{
    // Noise passes for a path about once in e^rarity searches. The rarity falls from the first of these to the second
    // as weak paths are found, since a missed path is then the likelier mistake.
    private const double MostRarity = 6;
    private const double LeastRarity = 2.5;

    // Beyond this many paths, several are added between refinements, which bounds the time on rich channels.
    private const int FewPaths = 12;

    // The strongest of n paths holds about 2 / n of their energy, so under this share, twenty or more are to come.
    private const double LeastShare = 0.1;

    // The log odds that it takes to drop or to add an effect.
    private const double EffectOdds = 4;

    private readonly ScaledMeasurements measured;
    private readonly CancellationToken cancellationToken;
    private readonly double[] powers;
    private readonly NearSources nearSources;
    private PathSearch search;

    public Pursuit(PathSearch search, ScaledMeasurements measured, CancellationToken cancellationToken)
    {
        (this.search, this.measured, this.cancellationToken) = (search, measured, cancellationToken);
        (Threshold, nearSources) = (search.Threshold(LeastRarity), new(cancellationToken));
        powers = [.. Enumerable.Range(0, measured.Users).Select(
            k => Math.Max(measured.MatchedEnergy(k) / Model.Blocks, Model.Outputs) / Model.Combining.Energy)];
        Projection = Against(measured.Entries);
        Fit = Projection.At([]);
    }

    /// <summary>
    /// True to stop, as at a limit, when several paths leave a residual from which no further one stands out.
    /// </summary>
    public bool GivesUp { get; init; }

    public PathModel Model => search.Model;

    /// <summary>The least energy that a path must explain to stay.</summary>
    public double Threshold { get; }

    public Projection Projection { get; private set; }

    public Linearisation Fit { get; private set; }

    /// <summary>The misfit per measurement after each round, in units of the noise variance.</summary>
    public List<double> Objective { get; } = [];

    /// <summary>False if the limit on paths ended the search.</summary>
    public bool Converged { get; private set; }

    /// <summary>An information criterion: the misfit, plus for each path what noise alone could explain.</summary>
    public double Criterion => Misfit(Fit) + (Threshold * Fit.Waves.Length);

    /// <summary>True when the misfit is within two standard deviations of the noise's energy.</summary>
    public bool LeavesOnlyNoise => Misfit(Fit) < measured.Entries + (2 * Math.Sqrt(measured.Entries));

    public Pursuit Run(int mostPaths)
    {
        Extend([], mostPaths);

        // A rich channel is all overlaps, and no arrangement of them is the true one.
        if (Converged && Fit.Waves.Length > 1 && Fit.Waves.Length <= 2 * FewPaths * measured.Users)
        {
            Untangle(mostPaths);
        }

        return this;
    }

    /// <summary>The same paths with one gain for all panels, searched further; this fit if they do worse.</summary>
    public Pursuit Cohered(PathSearch coherent, int mostPaths)
    {
        var other = new Pursuit(coherent.With(Model.Effects), measured, cancellationToken) { GivesUp = GivesUp };
        other.Fit =
            other.Refine(new OverlappingPaths(Projection, Fit, cancellationToken)
                .OnPanelLobes(Model, other.Model), polish: false);
        other.WeighEffects();

        // Each gain that is spared had followed a unit of noise, and a fifth more allows for chance. Panels that share
        // no phase lose far more.
        double allowed = 1.2 * (Model.GainsPerPath - other.Model.GainsPerPath) * Fit.Waves.Length;
        double Loss() =>
            Fit.Explained - other.Fit.Explained + (Threshold * (other.Fit.Waves.Length - Fit.Waves.Length));
        if (Loss() < allowed + Threshold)
        {
            other.Extend(other.Fit.Waves, mostPaths);
        }

        return Loss() < allowed && other.Converged ? other : this;
    }

    public FitReport Report()
    {
        // The paths that are reported must add up to the channel, so those of no certain range become plane waves.
        if (Uncertainty.WithoutDoubtfulRanges(Projection, Fit) is { } plane)
        {
            // Ranges that are doubtful one by one may be needed together. One that noise gave explains half a unit.
            Linearisation flat = Refine(plane, polish: true);
            double allowed = (Math.Pow(Uncertainty.RangeSignificance, 2) + plane.Count(wave => wave.IsPlane)) / 2;
            Fit = Fit.Explained - flat.Explained <= allowed ? flat : Fit;
        }

        if (Model.Groups[0].GainsPerPath == 1)
        {
            return new(Projection, Fit, Threshold, Objective, Converged) { SettledRanges = true };
        }

        // A weak path's free gains are mostly noise, so each path's own power becomes its prior: a Wiener filter.
        double floor = 1 / Model.Combining.Energy;
        double[] ridges = [.. Fit.Waves.Select(
            (wave, l) => Math.Max(1 / Math.Max(Fit.Power(l) - floor, 0.01 * floor), Projection.Ridge(l, wave.User)))];
        Projection shrinking = Projection with { Ridge = (l, _) => ridges[l] };
        return new(shrinking, shrinking.At(Fit.Waves), Threshold, Objective, Converged) { SettledRanges = true };
    }

    private void Extend(Wave[] start, int mostPaths)
    {
        Fit = Refine(start, polish: false);
        while (Detect(mostPaths) is { Count: > 0 } found)
        {
            if (nearSources.BetterSearch(this, search, found[0], 1 / powers[found[0].Waves[0].User]) is { } near)
            {
                search = near;
                Projection = Against(Misfit(Fit));
                Fit = Projection.At([]);
                continue;
            }

            Projection = Against(Misfit(Fit) - found.Sum(path => path.Explained));
            Fit = Refine([.. Fit.Waves, .. found.Select(path => path.Waves[0])], polish: false);
            if (Fit.Waves.Length <= FewPaths
                && new OverlappingPaths(Projection, Fit, cancellationToken).Unalias() is { } unaliased)
            {
                Fit = Refine(unaliased, polish: false);
            }

            if (Fit.Waves.Length <= FewPaths && search.Apart is { } apart)
            {
                Linearisation relobed = Refine(
                    new OverlappingPaths(Projection, Fit, cancellationToken).OnPanelLobes(apart.Model, Model),
                    polish: false);
                Fit = relobed.Explained > Fit.Explained ? relobed : Fit;
            }

            if (Fit.Waves.Length <= FewPaths)
            {
                WeighEffects();
            }

            Objective.Add(Misfit(Fit) / measured.Entries);
        }

        Projection = Against(Misfit(Fit));
        Fit = Refine(Fit.Waves, polish: true);
        Prune();
        Objective.Add(Misfit(Fit) / measured.Entries);
    }

    // This must come before paths are spent on mimicking an effect.
    private void WeighEffects()
    {
        double needed = EffectOdds * Math.Max(1, Misfit(Fit) / measured.Entries);
        foreach (WaveEffects effects in Model.Alternatives(
            Fit.Waves, l => Fit.Power(l) * Model.Combining.Energy * Model.Blocks, needed))
        {
            Projection other = Projection with { Model = search.With(effects).Model };
            if (other.At(Fit.Waves).Explained > Fit.Explained + needed)
            {
                (search, Projection) = (search.With(effects), other);
                Fit = Refine(Fit.Waves, polish: false);
            }
        }
    }

    private void Untangle(int mostPaths)
    {
        bool sharesPilots = measured.Entries < (double)measured.Users * Model.Combining.Measured * Model.Blocks - 0.5;
        var overlaps = new OverlappingPaths(Projection, Fit, cancellationToken);
        for (int attempt = 0, failures = 0; attempt < 3 + measured.Users; attempt++)
        {
            // Two overlapping paths that leave only noise are seldom wrong, but a wrong pair needs a third.
            Wave[]? start = sharesPilots && failures == 0 ? overlaps.Reassign(Threshold) : null;
            int[]? overlap = overlaps.All.Where(members => members.Length > 2).ElementAtOrDefault(failures);
            if (start is null && overlap is null)
            {
                return;
            }

            var other = new Pursuit(search, measured, cancellationToken) { Projection = Projection, GivesUp = GivesUp };
            other.Extend(start ?? overlaps.Restart(overlap!), mostPaths);
            if (other.Converged && other.Criterion < Criterion - 0.5)
            {
                (search, Projection, Fit, failures) = (other.search, other.Projection, other.Fit, 0);
                Objective.Add(other.Objective[^1]);
                overlaps = new(Projection, Fit, cancellationToken);
            }
            else
            {
                failures++;
            }
        }
    }

    private double Misfit(Linearisation fit) => measured.Energy - fit.Explained;

    // No gain is expected above its user's whole power. What is not yet explained counts as noise.
    private Projection Against(double misfit)
    {
        double noise = Math.Max(1, misfit / measured.Entries);
        return new(Model, measured, (_, user) => noise / powers[user]);
    }

    // While paths are missing, there is no use in placing the others to within the noise.
    private Linearisation Refine(Wave[] waves, bool polish) => Projection.Refine(
        Projection.At(waves),
        fit => (polish ? 0.03 : 0.3) + ((polish ? 0.002 : 0.01) * Math.Max(0, Misfit(fit) - measured.Entries)),
        steps: waves.Length > 2 * FewPaths ? 6 : polish ? 30 : 12,
        cancellationToken);

    // Users are tried in the order of what they last offered, since that only falls as paths are taken out.
    private List<Linearisation> Detect(int mostPaths)
    {
        int count = Fit.Waves.Length, wanted = Math.Min(count < FewPaths ? 1 : count / 4, mostPaths - count);
        using var scratch = new Scratch<double>();
        ScaledMeasurements residual = measured.Copy(scratch);
        Projection.Subtract(Fit, residual);
        double[] offers = [.. powers.Select(_ => double.PositiveInfinity)];
        var fresh = new Linearisation?[measured.Users];
        List<Linearisation> found = [];
        double weakest = Enumerable.Range(0, count).Select(Fit.Power).Append(double.MaxValue).Min();
        double needed = search.Threshold(
            Math.Clamp(Math.Log(weakest * Model.Combining.Energy * Model.Blocks), LeastRarity, MostRarity));
        while (found.Count < Math.Max(1, wanted) && offers.Max() > needed)
        {
            int user = Array.IndexOf(offers, offers.Max());
            if (fresh[user] is { } path)
            {
                path.Waves[0] = path.Waves[0] with { User = user };
                Projection.Subtract(path, residual);
                path.Waves[0] = search.LeastRemote(path.Waves[0]);
                found.Add(path);
                Array.Clear(fresh);
            }
            else
            {
                fresh[user] = search.Strongest(residual.Only(user), 1 / powers[user], needed, cancellationToken);
                offers[user] = fresh[user]!.Explained;
            }
        }

        Converged = found.Count == 0;
        double least = Math.Max(
            LeastShare * (Misfit(Fit) - measured.Entries),
            count < FewPaths ? 0 : needed * Misfit(Fit) / measured.Entries);
        bool hopeless = GivesUp && count >= FewPaths / 2 && !LeavesOnlyNoise
            && found.TrueForAll(path => path.Explained < least);
        return wanted > 0 && !hopeless ? found : [];
    }

    // An early, poor fit of two close paths can leave a third that is no longer needed.
    private void Prune()
    {
        for (int failures = 0; Fit.Waves.Length > 0 && failures < (Fit.Waves.Length > FewPaths ? 1 : 3);)
        {
            double[] strengths = Uncertainty.Strengths(Projection, Fit);
            int[] doubtful =
                [.. Enumerable.Range(0, strengths.Length).Where(l => strengths[l] < Threshold).OrderBy(Fit.Power)];
            if (failures >= doubtful.Length)
            {
                return;
            }

            Linearisation without = Refine([.. Fit.Waves.Where((_, l) => l != doubtful[failures])], polish: true);
            (Fit, failures) = Fit.Explained - without.Explained < Threshold ? (without, 0) : (Fit, failures + 1);
        }
    }
}
