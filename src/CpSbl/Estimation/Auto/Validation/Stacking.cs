using CpSbl.Numerics;

namespace CpSbl.Estimation.Auto;

/// <summary>The weighted mean of some candidates that best predicts the held-out measurements.</summary>
internal sealed class Stacking
{
    // Risks are noisy, so two penalties, in units of the noise, steady the weights. Each candidate pays this share of
    // its own risk, so that errors which cancel by chance earn nothing,
    private const double OwnRiskShare = 0.2;

    // and moving away from the users' mean weights costs this much times the squared distance.
    private const double PoolingStrength = 20;
    private const int PoolingRounds = 8;

    private readonly IReadOnlyList<ValidatedFit> parts;
    private readonly double[,] gram;
    private double[] weights;

    public Stacking(IReadOnlyList<ValidatedFit> parts)
    {
        (this.parts, gram) = (parts, Gram(parts));
        weights = Weigh(0, _ => 0);
    }

    /// <summary>The estimated squared error, summed over the outputs, in units of the noise.</summary>
    public double Risk =>
        weights.SelectMany((left, i) => weights.Select((right, j) => left * gram[i, j] * right)).Sum();

    public int Measurements => parts[0].Measurements;

    /// <summary>Draws the users' weights towards their mean, so that each gains from the others' evidence.</summary>
    public static void Pool(IReadOnlyList<Stacking> mixtures)
    {
        for (int round = 0; round < PoolingRounds && mixtures.Count > 1; round++)
        {
            Dictionary<Candidate, double> usual = Candidates.All.ToDictionary(
                candidate => candidate, candidate => mixtures.Average(mixture => mixture.WeightOf(candidate)));
            foreach (Stacking mixture in mixtures)
            {
                mixture.weights = mixture.Weigh(PoolingStrength, candidate => usual[candidate]);
            }
        }
    }

    public Stacking With(ValidatedFit part) => new([.. parts, part]);

    public Stacking Only(Candidate candidate) => new([.. parts.Where(part => part.Candidate == candidate)]);

    public double WeightOf(Candidate candidate) => Average(part => part.Candidate == candidate ? 1 : 0);

    /// <summary>The estimate for one of the users that were validated together.</summary>
    public CandidateFit Fit(int place) => CandidateFit.Mix(weights.Zip(parts)
        .Where(part => part.First > 0).Select(part => (part.First, part.Second.Fits.Value[place])));

    /// <summary>What is known of a lone user's error.</summary>
    public ErrorEstimate Error(double noiseVariance)
    {
        double unit = noiseVariance / Measurements * Average(part => part.Gain);
        return new(Average(part => part.Variance) / unit, Risk, Measurements, unit);
    }

    // For weights of sum 1, the risk is w^T G w.
    private static double[,] Gram(IReadOnlyList<ValidatedFit> parts)
    {
        double[,] gram = new double[parts.Count, parts.Count];
        for (int i = 0; i < parts.Count; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                gram[i, j] = gram[j, i] = parts[i].Residual.RealDot(parts[j].Residual)
                    + parts[i].Optimism + parts[j].Optimism - parts[i].Measurements;
            }
        }

        return gram;
    }

    private double[] Weigh(double pull, Func<Candidate, double> usual) => Simplex.Minimize(
        (i, j) => gram[i, j] + (i == j ? pull : 0),
        [.. parts.Select((part, i) => (OwnRiskShare * gram[i, i]) - (2 * pull * usual(part.Candidate)))]);

    private double Average(Func<ValidatedFit, double> of) =>
        weights.Zip(parts, (weight, part) => weight * of(part)).Sum();
}
