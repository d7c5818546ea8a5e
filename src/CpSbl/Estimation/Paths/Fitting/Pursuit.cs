namespace CpSbl;

/// <summary>Adds the strongest path of the residual and refines all together, until what is left looks like noise.</summary>
internal sealed class Pursuit
{
    // Noise passes for a first path about once in e^6 searches, and for a further one more often: by then a missed
    // path is the likelier mistake.
    private const double FirstRarity = 5.5;
    private const double LaterRarity = 3.5;

    // Beyond this many paths, several are added between refinements, which bounds the time on rich channels.
    private const int FewPaths = 12;

    private readonly PathSearch search;
    private readonly Sounding sounding;
    private readonly CancellationToken cancellationToken;
    private readonly double[] powers;
    private readonly double firstThreshold;
    private readonly double threshold;

    public Pursuit(PathSearch search, Sounding sounding, CancellationToken cancellationToken)
    {
        (this.search, this.sounding, this.cancellationToken) = (search, sounding, cancellationToken);
        (firstThreshold, threshold) = (search.Threshold(FirstRarity), search.Threshold(LaterRarity));
        powers = [.. sounding.Matched.Select(z => Math.Max(Sounding.Of(z).Energy / z.Columns, z.Rows) / Model.ResponseEnergy)];
        Projection = Against(sounding.Entries);
        Fit = Projection.At([]);
    }

    public PathModel Model => search.Model;

    public Projection Projection { get; private set; }

    public Linearisation Fit { get; private set; }

    /// <summary>The misfit per measurement after each round, in units of the noise variance.</summary>
    public List<double> Objective { get; } = [];

    /// <summary>False if the limit on paths ended the search.</summary>
    public bool Converged { get; private set; }

    /// <summary>An information criterion: the misfit, plus for each path what noise alone could explain.</summary>
    public double Criterion => Misfit(Fit) + (threshold * Fit.Waves.Length);

    /// <summary>True when the misfit is within two standard deviations of the noise's energy.</summary>
    public bool LeavesOnlyNoise => Misfit(Fit) < sounding.Entries + (2 * Math.Sqrt(sounding.Entries));

    public Pursuit Run(Wave[] start, int mostPaths)
    {
        Fit = Refine(start, polish: false);
        while (Detect(mostPaths) is { Count: > 0 } found)
        {
            Projection = Against(Misfit(Fit) - found.Sum(path => path.Explained));
            Fit = Refine([.. Fit.Waves, .. found.Select(path => path.Waves[0])], polish: false);
            Objective.Add(Misfit(Fit) / sounding.Entries);
        }

        Projection = Against(Misfit(Fit));
        Fit = Refine(Fit.Waves, polish: true);
        Prune();
        Objective.Add(Misfit(Fit) / sounding.Entries);
        return this;
    }

    private double Misfit(Linearisation fit) => sounding.Energy - fit.Explained;

    // No gain is expected above its user's whole power. What is not yet explained counts as noise.
    private Projection Against(double misfit)
    {
        double noise = Math.Max(1, misfit / sounding.Entries);
        return new(Model, sounding, (_, user) => noise / powers[user]);
    }

    // While paths are missing, there is no use in placing the others to within the noise.
    private Linearisation Refine(Wave[] waves, bool polish) => Projection.Refine(
        Projection.At(waves),
        fit => (polish ? 0.03 : 0.3) + ((polish ? 0.002 : 0.01) * Math.Max(0, Misfit(fit) - sounding.Entries)),
        steps: waves.Length > 2 * FewPaths ? 6 : polish ? 30 : 12,
        cancellationToken);

    // Users are tried in the order of what they last offered, since that only falls as paths are taken out.
    private List<Linearisation> Detect(int mostPaths)
    {
        int count = Fit.Waves.Length, wanted = Math.Min(count < FewPaths ? 1 : count / 4, mostPaths - count);
        using var scratch = new Scratch<double>();
        Sounding residual = sounding.Copy(scratch);
        Projection.Subtract(Fit, residual);
        double[] offers = [.. powers.Select(_ => double.PositiveInfinity)];
        var fresh = new Linearisation?[sounding.Users];
        List<Linearisation> found = [];
        double needed = count == 0 ? firstThreshold : threshold;
        while (found.Count < Math.Max(1, wanted) && offers.Max() > needed)
        {
            int user = Array.IndexOf(offers, offers.Max());
            if (fresh[user] is { } path)
            {
                path.Waves[0] = path.Waves[0] with { User = user };
                found.Add(path);
                Projection.Subtract(path, residual);
                Array.Clear(fresh);
            }
            else
            {
                fresh[user] = search.Strongest(residual.Matched[user], 1 / powers[user], needed, cancellationToken);
                offers[user] = fresh[user]!.Explained;
            }
        }

        Converged = found.Count == 0;
        return wanted > 0 ? found : [];
    }

    // An early, poor fit of two close paths can leave a third that is no longer needed.
    private void Prune()
    {
        for (int failures = 0; Fit.Waves.Length > 0 && failures < (Fit.Waves.Length > FewPaths ? 1 : 3);)
        {
            double[] strengths = Uncertainty.Strengths(Projection, Fit);
            int[] doubtful = [.. Enumerable.Range(0, strengths.Length).Where(l => strengths[l] < threshold).OrderBy(Fit.Power)];
            if (failures >= doubtful.Length)
            {
                return;
            }

            Linearisation without = Refine([.. Fit.Waves.Where((_, l) => l != doubtful[failures])], polish: true);
            (Fit, failures) = Fit.Explained - without.Explained < threshold - 1 ? (without, 0) : (Fit, failures + 1);
        }
    }
}
