namespace CpSbl;

/// <summary>The mix of some candidates that best predicts the held-out measurements.</summary>
internal sealed class Blend
{
    // Scores are noisy, so three penalties, in units of the noise, steady the weights. A candidate that is no favourite
    // must gain this much for its weight,
    private const double Handicap = 3;

    // each pays this share of its own risk, so that errors which cancel by chance earn nothing,
    private const double OwnRiskShare = 0.1;

    // and moving away from the users' mean weights costs this much times the squared distance.
    private const double Conformity = 15;
    private const int PoolingRounds = 8;

    private readonly IReadOnlyList<Score> scores;
    private readonly double[,] gram;
    private double[] weights;

    public Blend(IReadOnlyList<Score> scores)
    {
        (this.scores, gram) = (scores, Gram(scores));
        weights = Weigh(Handicap, 0, _ => 0);
    }

    /// <summary>The estimated squared error of the mix, summed over the outputs, in units of the noise.</summary>
    public double Risk =>
        weights.SelectMany((left, i) => weights.Select((right, j) => left * gram[i, j] * right)).Sum();

    public int Measurements => scores[0].Measurements;

    /// <summary>Draws the users' weights towards their mean, so that each gains from the others' evidence.</summary>
    public static void Pool(IReadOnlyList<Blend> blends)
    {
        for (int round = 0; round < PoolingRounds && blends.Count > 1; round++)
        {
            Dictionary<Candidate, double> usual = Candidates.All.ToDictionary(
                candidate => candidate, candidate => blends.Average(blend => blend.WeightOf(candidate)));
            foreach (Blend blend in blends)
            {
                blend.weights = blend.Weigh(Handicap / blends.Count, Conformity, candidate => usual[candidate]);
            }
        }
    }

    public double WeightOf(Candidate candidate) => Average(score => score.Candidate == candidate ? 1 : 0);

    /// <summary>The estimate for one of the users that were scored.</summary>
    public CandidateFit Fit(int place) => CandidateFit.Mix(weights.Zip(scores)
        .Where(part => part.First > 0).Select(part => (part.First, part.Second.Fits.Value[place])));

    /// <summary>What is known of a lone user's error.</summary>
    public ErrorEvidence Evidence(double noiseVariance)
    {
        double unit = noiseVariance / Measurements * Average(score => score.Gain);
        return new(Average(score => score.Variance) / unit, Risk, Measurements, unit);
    }

    // For weights of sum 1, the risk is w^T G w.
    private static double[,] Gram(IReadOnlyList<Score> scores)
    {
        double[,] gram = new double[scores.Count, scores.Count];
        for (int i = 0; i < scores.Count; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                gram[i, j] = gram[j, i] = scores[i].Misses.RealDot(scores[j].Misses)
                    + scores[i].Optimism + scores[j].Optimism - scores[i].Measurements;
            }
        }

        return gram;
    }

    private double[] Weigh(double handicap, double pull, Func<Candidate, double> usual) => Simplex.Minimize(
        (i, j) => gram[i, j] + (i == j ? pull : 0),
        [.. scores.Select((score, i) => (OwnRiskShare * gram[i, i])
            + (score.Candidate.IsFavourite ? 0 : handicap) - (2 * pull * usual(score.Candidate)))]);

    private double Average(Func<Score, double> of) =>
        weights.Zip(scores, (weight, score) => weight * of(score)).Sum();
}
