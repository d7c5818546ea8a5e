namespace CpSbl;

/// <summary>
/// Turns noise of covariance R = v L L^H into white noise of variance v, by multiplying Y and W by L^-1.
/// </summary>
internal static class Whitening
{
    public static (IReadOnlyList<ComplexMatrix> Received, ComplexMatrix? Combiner, double? NoiseVariance) Apply(
        PilotObservation observation)
    {
        if (observation.NoiseCovariance is not { } covariance)
        {
            return (observation.Received, observation.Combiner, observation.NoiseVariance);
        }

        int outputs = covariance.Rows;
        ComplexMatrix identity = ComplexMatrix.Identity(outputs);
        double variance = Enumerable.Range(0, outputs).Average(i => covariance[i, i].Real);
        if (variance >= 0 && (covariance - (variance * identity)).SquaredNorm() <= 1e-14 * variance * variance)
        {
            return (observation.Received, observation.Combiner, variance);
        }

        var factor =
            Cholesky<double>.Factor(SplitMatrix<double>.From(1 / Math.Abs(variance) * covariance), pivotFloor: 1e-13);
        if (!factor.IsDefinite)
        {
            throw new InvalidInputException(
                "noise_cov",
                    "noise_cov is not positive definite; drop outputs that repeat others, or add a little to its diagonal.");
        }

        var adjoint = SplitMatrix<double>.From(identity);
        factor.DivideByAdjoint(adjoint);
        ComplexMatrix whitener = adjoint.ToMatrix().Adjoint();
        return ([.. observation.Received.Select(y => whitener * y)], observation.Combiner is { } w
            ? whitener * w
            : whitener, variance);
    }
}
