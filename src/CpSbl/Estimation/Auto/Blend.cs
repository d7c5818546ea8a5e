using System.Numerics.Tensors;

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

    // The relative error of a model's own idea of its error, and the least error, in units of the noise, that is claimed.
    private const double ModelDoubt = 0.3;
    private const double LeastError = 0.5;

    private readonly IReadOnlyList<Score> scores;
    private readonly double[,] gram;
    private readonly double[] weights;

    public Blend(IReadOnlyList<Score> scores)
        : this(scores, Gram(scores), null)
    {
    }

    private Blend(IReadOnlyList<Score> scores, double[,] gram, Func<Candidate, double>? usual)
    {
        (this.scores, this.gram) = (scores, gram);
        double pull = usual is null ? 0 : Conformity;
        weights = Simplex.Minimize(
            (i, j) => gram[i, j] + (i == j ? pull : 0),
            [.. scores.Select((score, i) => (OwnRiskShare * gram[i, i]) + (score.Candidate.IsFavourite ? 0 : Handicap)
                - (2 * pull * (usual?.Invoke(score.Candidate) ?? 0)))]);
    }

    /// <summary>The estimated squared error of the mix, summed over the outputs, in units of the noise.</summary>
    public double Risk => weights.SelectMany((left, i) => weights.Select((right, j) => left * gram[i, j] * right)).Sum();

    public int Measurements => scores[0].Measurements;

    public double WeightOf(Candidate candidate) => Average(score => score.Candidate == candidate ? 1 : 0);

    /// <summary>The mix once more, drawn towards the weights that are usual among this array's users.</summary>
    public Blend Towards(Func<Candidate, double> usual) => new(scores, gram, usual);

    /// <summary>The estimate for one of the users that were scored.</summary>
    public CandidateFit Fit(int place) => CandidateFit.Mix(
        weights.Zip(scores).Where(part => part.First > 0).Select(part => (part.First, part.Second.Fits.Value[place])));

    /// <summary>
    /// The squared error in an entry of a lone user's channel. The folds' differences measure it steadily but only as
    /// well as the models hold, and the risk without bias but noisily; each counts by its precision.
    /// </summary>
    public double ErrorVariance(double noiseVariance)
    {
        double unit = noiseVariance / Measurements * Average(score => score.Gain), risk = Risk;
        double steady = Math.Max(LeastError, Average(score => score.Variance) / unit);
        double steadyDoubt = Math.Pow(ModelDoubt * Math.Max(steady, risk), 2), riskDoubt = Measurements + (2 * Math.Max(0, risk));
        return unit * Math.Max(LeastError, steady + ((risk - steady) * steadyDoubt / (steadyDoubt + riskDoubt)));
    }

    // For weights of sum 1, the risk is w^T G w.
    private static double[,] Gram(IReadOnlyList<Score> scores)
    {
        double[,] gram = new double[scores.Count, scores.Count];
        for (int i = 0; i < scores.Count; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                gram[i, j] = gram[j, i] = TensorPrimitives.Dot<double>(scores[i].Misses.Reals(), scores[j].Misses.Reals())
                    + scores[i].Optimism + scores[j].Optimism - scores[i].Measurements;
            }
        }

        return gram;
    }

    private double Average(Func<Score, double> of) => weights.Zip(scores, (weight, score) => weight * of(score)).Sum();
}
