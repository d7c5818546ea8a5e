using CpSbl.Numerics;

namespace CpSbl.Estimation.Auto;

/// <summary>Two views of one user's squared error, summed over the outputs and in units of the noise.</summary>
/// <param name="Modelled">From how the folds' fits differ: steady, but only as true as the candidates' models.</param>
/// <param name="Risk">From the held-out measurements: free of any model, but noisy.</param>
/// <param name="Measurements">How many were held out.</param>
/// <param name="Unit">The error variance of an entry of the channel for each unit of these.</param>
internal sealed record ErrorEstimate(double Modelled, double Risk, int Measurements, double Unit)
{
    // How far a model's view is off, relative to it.
    private const double ModelDoubt = 0.4;

    // Choosing the weights that minimise the risk lowers it by about this much.
    private const double SelectionBias = 1.5;

    private const double LeastError = 0.5;

    private double RiskVariance => Measurements + (2 * Math.Max(0, Risk));

    /// <summary>The factor by which the modelled errors of an array's users are off together.</summary>
    public static double Calibration(IEnumerable<ErrorEstimate?> whereKnown)
    {
        ErrorEstimate[] users = [.. whereKnown.OfType<ErrorEstimate>()];
        double modelled = Math.Max(LeastError, users.Sum(user => user.Modelled));
        double risk = users.Sum(user => user.Risk + SelectionBias);
        return users.Length < 2 ? 1 : Reconcile(modelled, risk, users.Sum(user => user.RiskVariance)) / modelled;
    }

    /// <summary>The error variance of an entry of the channel.</summary>
    public double Variance(double calibration) =>
        Unit * Reconcile(Math.Max(LeastError, calibration * Modelled), Risk + SelectionBias, RiskVariance);

    // Each view counts by its precision. A risk that is high beyond chance casts more doubt on the model.
    private static double Reconcile(double modelled, double risk, double riskVariance)
    {
        double modelVariance =
            Math.Pow(ModelDoubt * Math.Max(modelled, risk - (2 * Math.Sqrt(riskVariance))), 2);
        return Math.Max(LeastError, modelled + ((risk - modelled) * modelVariance / (modelVariance + riskVariance)));
    }
}
