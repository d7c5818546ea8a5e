namespace CpSbl;

/// <summary>Turns noise of covariance v L L^H into white noise of variance v, by multiplying Y and W by L^-1.</summary>
internal static class Whitening
{
    public static (IReadOnlyList<ComplexMatrix> Received, ComplexMatrix? Combiner, double? NoiseVariance) Apply(
        PilotObservation observation)
    {
        if (observation.NoiseCovariance is not { } covariance)
        {
            return (observation.Received, observation.Combiner, observation.NoiseVariance);
        }

        double variance = covariance.RealDiagonal().Average();
        if (Whitener(covariance, variance) is not { } whitener)
        {
            return (observation.Received, observation.Combiner, variance);
        }

        ComplexMatrix combiner = observation.Combiner is { } w ? whitener * w : whitener;
        return ([.. observation.Received.Select(y => whitener * y)], combiner, variance);
    }

    // L^-1, or null for noise that is white already.
    private static ComplexMatrix? Whitener(ComplexMatrix covariance, double variance)
    {
        if (!covariance.AsSpan().ContainsAnyExcept(Complex.Zero))
        {
            return null;
        }

        // Scaled before anything is squared, which could overflow or vanish.
        ComplexMatrix shape = 1 / Math.Abs(variance) * covariance, identity = ComplexMatrix.Identity(covariance.Rows);
        if ((shape - identity).SquaredNorm() <= 1e-14)
        {
            return null;
        }

        var factor = Cholesky<double>.Factor(SplitMatrix<double>.From(shape), pivotFloor: 1e-13);
        if (variance <= 0 || !factor.IsDefinite)
        {
            throw new InvalidInputException(
                "noise_cov",
                "noise_cov is not positive definite; drop outputs that repeat others, or add a little to its "
                + "diagonal.");
        }

        var adjoint = SplitMatrix<double>.From(identity);
        factor.DivideByAdjoint(adjoint);
        return adjoint.ToMatrix().Adjoint();
    }
}
